package dev.larder.net.socket;

import io.netty.buffer.ByteBuf;

/** What a channel has read. Whoever makes one releases the buffer. */
public record BufferArrival(ByteBuf bytes) implements StreamSocket.Arrival {
    @Override
    public int length() {
        return bytes.readableBytes();
    }

    @Override
    public void copyTo(byte[] target, int offset) {
        bytes.getBytes(bytes.readerIndex(), target, offset, length());
    }

    @Override
    public ByteBuf retain() {
        return bytes.retain();
    }
}
