package dev.larder.net.server;

import dev.larder.protocol.Slice;
import io.netty.buffer.ByteBuf;

/**
 * A part of a result's value that was received into a buffer of its own, and is missing from the value's array. A router can
 * pass that buffer on to its client as it is. It is good during {@link Exchange#complete} only.
 *
 * @param arrayOffset where the part belongs in the array
 */
public record ValueGap(int arrayOffset, ByteBuf bytes) {
    public void copyInto(byte[] array) {
        bytes.getBytes(0, array, arrayOffset, bytes.readableBytes());
    }

    Slice before(Slice value) {
        var part = new Slice();
        part.view(value.array, value.offset, arrayOffset - value.offset);
        return part;
    }

    Slice after(Slice value) {
        var part = new Slice();
        int end = arrayOffset + bytes.readableBytes();
        part.view(value.array, end, value.offset + value.length - end);
        return part;
    }
}
