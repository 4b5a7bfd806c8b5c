package dev.larder.net.runtime;

import io.netty.channel.IoHandler;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringIoHandler;
import io.netty.channel.uring.IoUringIoHandlerConfig;
import io.netty.util.concurrent.ThreadAwareExecutor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Makes this process's io_uring rings, within the limit on locked memory.
 *
 * <p>Recent kernels count the rings of all of a user's processes against {@code RLIMIT_MEMLOCK}, and do not say how much
 * is left. The only sure test is to make the rings. They are made before their event loops, because a group of loops
 * that fails halfway shuts the others down, which {@link Transport#newGroup} forbids.
 */
final class UringRings {
    private static final int SUBMISSIONS = 512;
    private static final int MOST_COMPLETIONS = 16_384;

    /** Completions that do not fit wait in the kernel, so a short queue costs only time. */
    private static final int FEWEST_COMPLETIONS = 2 * SUBMISSIONS;

    private static final Pattern LIMIT = Pattern.compile("Max locked memory +(\\d{1,18}) ");
    private static final Pattern CAPABILITIES = Pattern.compile("CapEff:\\s+(\\p{XDigit}+)");
    private static final long CAP_IPC_LOCK = 1 << 14;

    private static final Deque<Ring> RESERVED = new ArrayDeque<>();
    private static long takenBytes;
    private static boolean warned;

    private UringRings() {}

    /** Has rings ready for this many more loops. Returns false, and holds none ready, if the kernel refuses one. */
    static synchronized boolean reserve(int loops) {
        int missing = loops - RESERVED.size();
        int completions = completionsFor(missing);
        try {
            while (RESERVED.size() < loops) {
                RESERVED.add(new Ring(completions));
            }
        } catch (RuntimeException e) {
            RESERVED.forEach(Ring::discard);
            RESERVED.clear();
            if (isShortOfLockedMemory(e)) {
                warnOfEpoll();
            } else {
                warnOnce("using epoll, because io_uring's rings cannot be made: " + e.getMessage());
            }
            return false;
        }
        if (completions < MOST_COMPLETIONS) {
            warnOfLimit("using smaller io_uring rings, of " + completions + " completions");
        }
        return true;
    }

    /** Takes a reserved ring if there is one. */
    static synchronized IoHandler newHandler(ThreadAwareExecutor loop) {
        Ring ring = RESERVED.isEmpty() ? new Ring(completionsFor(1)) : RESERVED.remove();
        ring.owner.loop = loop;
        return ring.handler;
    }

    /** Netty tests for io_uring with a ring of its own, which the limit may refuse as well. */
    static void warnIfUnavailableForLockedMemory() {
        Throwable cause = IoUring.unavailabilityCause();
        if (cause != null && isShortOfLockedMemory(cause)) {
            warnOfEpoll();
        }
    }

    private static boolean isShortOfLockedMemory(Throwable failure) {
        String message = String.valueOf(failure.getMessage());
        return message.contains("memlock") || message.contains("Cannot allocate memory");
    }

    /** Half of the limit is left to the user's other processes. */
    private static int completionsFor(int rings) {
        long roomBytes = limitBytes() / 2 - takenBytes;
        int completions = MOST_COMPLETIONS;
        while (rings > 0 && completions > FEWEST_COMPLETIONS && rings * lockedBytes(completions) > roomBytes) {
            completions /= 2;
        }
        return completions;
    }

    /** The two queues, and a page for their heads. */
    private static long lockedBytes(int completions) {
        return 64L * SUBMISSIONS + 16L * completions + 4096;
    }

    private static long limitBytes() {
        try {
            Matcher limit = LIMIT.matcher(Files.readString(Path.of("/proc/self/limits")));
            Matcher capabilities = CAPABILITIES.matcher(Files.readString(Path.of("/proc/self/status")));
            boolean exempt =
                    capabilities.find() && (Long.parseUnsignedLong(capabilities.group(1), 16) & CAP_IPC_LOCK) != 0;
            return !exempt && limit.find() ? Long.parseLong(limit.group(1)) : Long.MAX_VALUE;
        } catch (IOException noProcFolder) {
            return Long.MAX_VALUE;
        }
    }

    private static void warnOfEpoll() {
        warnOfLimit("using epoll instead of io_uring");
    }

    private static void warnOfLimit(String effect) {
        warnOnce(effect + ", because the limit on this user's locked memory is too low;"
                + " raise it with ulimit -l, or with LimitMEMLOCK= under systemd");
    }

    private static synchronized void warnOnce(String line) {
        if (!warned) {
            warned = true;
            LoggerFactory.getLogger(UringRings.class).warn("{}", line);
        }
    }

    private static final class Ring {
        final Owner owner = new Owner();
        final IoHandler handler;
        private final long bytes;

        Ring(int completions) {
            var config = new IoUringIoHandlerConfig().setRingSize(SUBMISSIONS).setCqSize(completions);
            handler = IoUringIoHandler.newFactory(config).newHandler(owner);
            bytes = lockedBytes(completions);
            takenBytes += bytes;
        }

        /** This is safe only because the ring has never run, so no read of its wake-up descriptor is outstanding. */
        void discard() {
            handler.initialize();
            handler.destroy();
            takenBytes -= bytes;
        }
    }

    /** Stands for a ring's event loop, which is set before that loop's thread starts. Until then any caller owns it. */
    private static final class Owner implements ThreadAwareExecutor {
        @Nullable
        ThreadAwareExecutor loop;

        @Override
        public boolean isExecutorThread(Thread thread) {
            return loop == null || loop.isExecutorThread(thread);
        }

        @Override
        public void execute(Runnable task) {
            if (loop == null) {
                task.run();
            } else {
                loop.execute(task);
            }
        }
    }
}
