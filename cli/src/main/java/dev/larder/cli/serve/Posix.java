package dev.larder.cli.serve;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dev.larder.net.StartupException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** What a daemon needs of the C library and Java does not offer. */
@SuppressWarnings("restricted")
final class Posix {
    static final int RLIMIT_CORE = 4;
    static final int RLIMIT_MEMLOCK = 8;

    private static final int O_RDWR = 2;
    private static final long SHORT_TURN_NANOS = 500_000;

    private Posix() {}

    /** Becomes the user, for good. As in memcached, a process that is not root stays who it is. */
    static void become(String user) {
        if (call("geteuid") != 0) {
            return;
        }
        try (Arena arena = Arena.ofConfined()) {
            var entry = (MemorySegment) invoke("getpwnam", ADDRESS, arena.allocateFrom(user));
            if (entry.address() == 0) {
                throw new StartupException("-u: there is no user \"" + user + '"');
            }
            // struct passwd begins with two pointers, the user's id and the group's.
            int userId = entry.reinterpret(24).get(JAVA_INT, 16);
            int groupId = entry.reinterpret(24).get(JAVA_INT, 20);
            call("setgroups", 0L, MemorySegment.NULL); // Refused in some containers, where there are none to drop.
            if (call("setgid", groupId) != 0 || call("setuid", userId) != 0) {
                throw new StartupException("-u: the system refuses the change to \"" + user + '"');
            }
        }
    }

    /** Lifts a resource limit, or else raises it as far as this user may. */
    static void raiseLimit(int resource) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment limits = arena.allocateFrom(JAVA_LONG, -1, -1);
            if (call("setrlimit", resource, limits) != 0 && call("getrlimit", resource, limits) == 0) {
                limits.set(JAVA_LONG, 0, limits.get(JAVA_LONG, 8));
                call("setrlimit", resource, limits);
            }
        }
    }

    /** Keeps the calling thread on one processor. Returns false if the system refuses. */
    static boolean pinThread(int cpu) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment mask = arena.allocate(JAVA_LONG, cpu / Long.SIZE + 1);
            mask.setAtIndex(JAVA_LONG, cpu / Long.SIZE, 1L << (cpu % Long.SIZE));
            return Linker.nativeLinker()
                            .defaultLookup()
                            .find("sched_setaffinity")
                            .isPresent()
                    && call("sched_setaffinity", 0, mask.byteSize(), mask) == 0;
        }
    }

    /**
     * Asks Linux, from 6.12, for short turns on the processor. The calling thread gets no more time than before, but
     * when it wakes it need not wait for the compiler's turn, of a few milliseconds, to end.
     */
    static boolean askForShortTurns() {
        long[] getAndSet = switch (System.getProperty("os.name") + " " + System.getProperty("os.arch")) {
            case "Linux amd64" -> new long[] {315, 314};
            case "Linux aarch64" -> new long[] {275, 274};
            default -> null;
        };
        try (Arena arena = Arena.ofConfined()) {
            // struct sched_attr has the policy, where 0 is the usual one, at 4, and the turn's length at 24.
            MemorySegment attributes = arena.allocate(JAVA_LONG, 6);
            if (getAndSet == null
                    || call("syscall", getAndSet[0], 0L, attributes, attributes.byteSize(), 0L) != 0
                    || attributes.get(JAVA_INT, 4) != 0) {
                return false;
            }
            attributes.set(JAVA_LONG, 24, SHORT_TURN_NANOS);
            return call("syscall", getAndSet[1], 0L, attributes, 0L, 0L) == 0;
        }
    }

    static void leaveTerminal() {
        call("setsid");
    }

    /** Points the descriptors from 0 to {@code last} at /dev/null. */
    static void silence(int last) {
        try (Arena arena = Arena.ofConfined()) {
            int nowhere = call("open", arena.allocateFrom("/dev/null"), O_RDWR);
            for (int descriptor = 0; descriptor <= last; descriptor++) {
                call("dup2", nowhere, descriptor);
            }
            call("close", nowhere);
        }
    }

    private static int call(String name, Object... arguments) {
        return (int) invoke(name, JAVA_INT, arguments);
    }

    private static Object invoke(String name, MemoryLayout returns, Object... arguments) {
        MemoryLayout[] takes = Arrays.stream(arguments)
                .map(argument ->
                        argument instanceof Integer ? JAVA_INT : argument instanceof Long ? JAVA_LONG : ADDRESS)
                .toArray(MemoryLayout[]::new);
        Linker linker = Linker.nativeLinker();
        try {
            return linker.downcallHandle(
                            linker.defaultLookup().findOrThrow(name), FunctionDescriptor.of(returns, takes))
                    .invokeWithArguments(arguments);
        } catch (Throwable e) {
            throw new IllegalStateException("cannot call " + name, e);
        }
    }
}
