package dev.larder.net.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.unix.Buffer;
import java.nio.ByteBuffer;

/** The buffers that the kernel picks from as data arrives on a {@link UringDriver}, so that an idle socket holds none. */
final class ReceiveBuffers implements StreamSocket.Arrival {
    interface Kernel {
        /** Hands over buffers that lie side by side, with consecutive ids. */
        void provide(long address, int bufferBytes, int firstId, int count);
    }

    static final int COUNT = 128;

    /** Not a power of two, or short requests would all compete for the same few places in the processor's cache. */
    static final int BUFFER_BYTES = (16 << 10) + 64;

    private static final int LONGEST_RUN = COUNT / 8;

    private final ByteBuffer memory = ByteBuffer.allocateDirect(COUNT * BUFFER_BYTES);
    private final long address = Buffer.memoryAddress(memory);
    private final Kernel kernel;

    // The kernel takes buffers in the order that it was given them, so they come back in runs, and return in runs.
    private int runStart;
    private int runLength;

    private int filledOffset;
    private int filledLength;

    ReceiveBuffers(Kernel kernel) {
        this.kernel = kernel;
    }

    void provide(int firstId, int count) {
        kernel.provide(address + (long) firstId * BUFFER_BYTES, BUFFER_BYTES, firstId, count);
    }

    StreamSocket.Arrival filled(int id, int length) {
        filledOffset = id * BUFFER_BYTES;
        filledLength = length;
        return this;
    }

    @Override
    public int length() {
        return filledLength;
    }

    @Override
    public void copyTo(byte[] target, int offset) {
        memory.get(filledOffset, target, offset, filledLength);
    }

    @Override
    public ByteBuf retain() {
        return ByteBufAllocator.DEFAULT.directBuffer(filledLength).writeBytes(memory.slice(filledOffset, filledLength));
    }

    void giveBack(int id) {
        if (runLength > 0 && (id != runStart + runLength || runLength == LONGEST_RUN)) {
            provide(runStart, runLength);
            runLength = 0;
        }
        runStart = runLength++ == 0 ? id : runStart;
    }
}
