package dev.larder.protocol;

/**
 * A value of unknown length, after Wang, Zhou and Li: frames of a two-byte big-endian length and that many bytes, a
 * frame of length 0, and a line end. An instance reads one value.
 */
public final class Frames implements ValueReader {
    public static final int MAX_FRAME_BYTES = 0xffff;

    private int frameBytesLeft;

    @Override
    public Step next(Input in, Slice piece) {
        if (frameBytesLeft == 0) {
            if (in.remaining() < Short.BYTES) {
                return Step.NEEDS_INPUT;
            }
            if (in.getUnsignedShort(in.position) == 0) {
                if (in.remaining() < Short.BYTES + 2) {
                    return Step.NEEDS_INPUT;
                }
                in.position += Short.BYTES + 2;
                return in.isLineEnd(in.position - 2) ? Step.END : Step.BAD_END;
            }
            frameBytesLeft = in.getUnsignedShort(in.position);
            in.position += Short.BYTES;
        }
        int count = Math.min(frameBytesLeft, in.remaining());
        piece.view(in.data, in.position, count);
        in.position += count;
        frameBytesLeft -= count;
        return count == 0 ? Step.NEEDS_INPUT : Step.PIECE;
    }

    @Override
    public int bytesAhead() {
        return frameBytesLeft;
    }

    @Override
    public void skip(int count) {
        frameBytesLeft -= count;
    }

    public static void write(byte[] bytes, int offset, int count, Output out) {
        for (int done = 0; done < count; done += MAX_FRAME_BYTES) {
            int length = Math.min(MAX_FRAME_BYTES, count - done);
            out.putShort(length).put(bytes, offset + done, length);
        }
    }

    public static void writeEnd(Output out) {
        out.putShort(0).endLine();
    }
}
