package dev.larder.store;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;

/**
 * A range of zeroed virtual memory that costs nothing until it is touched. An {@code Arena} would touch every byte at
 * start, and cannot ask for huge pages.
 */
final class Mapping implements AutoCloseable {
    private static final boolean LINUX = System.getProperty("os.name", "").equals("Linux");
    private static final int READ_WRITE = 0x3;
    private static final int PRIVATE_ANONYMOUS_UNRESERVED = LINUX ? 0x4022 : 0x1042;
    private static final int MADV_DONTNEED = 4;
    private static final int MADV_HUGEPAGE = 14;
    private static final long HUGE_PAGE_BYTES = 2 << 20;
    private static final long SMALL_PAGE_BYTES = 4 << 10;

    private static final MethodHandle MMAP = function(
            "mmap", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG));
    private static final FunctionDescriptor ON_RANGE = FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT);
    private static final MethodHandle MADVISE = function("madvise", ON_RANGE);

    private final long start;
    private final long mappedBytes;

    Mapping(long bytes) {
        mappedBytes = bytes + HUGE_PAGE_BYTES;
        try {
            start = (long) MMAP.invokeExact(0L, mappedBytes, READ_WRITE, PRIVATE_ANONYMOUS_UNRESERVED, -1, 0L);
        } catch (Throwable e) {
            throw new IllegalStateException(e);
        }
        if (start == -1) {
            throw new IllegalArgumentException("cannot reserve " + (bytes >> 20)
                    + " MiB of address space; check ulimit -v and vm.overcommit_memory, or lower -m");
        }
    }

    /** The first usable address, aligned to a huge page. */
    long address() {
        return (start + HUGE_PAGE_BYTES - 1) & -HUGE_PAGE_BYTES;
    }

    /** Lookups land all over the range, so with small pages most of them would also miss the TLB. */
    void preferHugePages() {
        if (LINUX) {
            advise(start, mappedBytes, MADV_HUGEPAGE);
        }
    }

    /** Takes the range's memory from the system now, and not when it is first used. */
    void populate(long address, long bytes) {
        for (long offset = 0; offset < bytes; offset += SMALL_PAGE_BYTES) {
            Memory.putLong(address + offset, 0);
        }
    }

    /** Keeps the range out of swap. Returns false if the system refuses. */
    boolean lock(long address, long bytes) {
        try {
            var mlock = function("mlock", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG));
            return (int) mlock.invokeExact(address, bytes) == 0;
        } catch (Throwable e) {
            throw new IllegalStateException(e);
        }
    }

    /** Gives the range's memory back to the system; the addresses stay valid. */
    void discard(long address, long bytes) {
        advise(address, bytes, MADV_DONTNEED);
    }

    @Override
    public void close() {
        try {
            var munmap = function("munmap", FunctionDescriptor.ofVoid(JAVA_LONG, JAVA_LONG));
            munmap.invokeExact(start, mappedBytes);
        } catch (Throwable e) {
            throw new IllegalStateException(e);
        }
    }

    private static void advise(long address, long bytes, int advice) {
        try {
            int _ = (int) MADVISE.invokeExact(address, bytes, advice); // Advice that is refused changes nothing.
        } catch (Throwable e) {
            throw new IllegalStateException(e);
        }
    }

    @SuppressWarnings("restricted")
    private static MethodHandle function(String name, FunctionDescriptor signature) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), signature);
    }
}
