package dev.larder.protocol;

/** A value whose length its command has announced. */
final class CountedValue implements ValueReader {
    private final boolean endsWithLine;
    private int bytesLeft;

    CountedValue(int length, boolean endsWithLine) {
        this.endsWithLine = endsWithLine;
        bytesLeft = length;
    }

    @Override
    public Step next(Input in, Slice piece) {
        if (bytesLeft > 0) {
            int count = Math.min(bytesLeft, in.remaining());
            piece.view(in.data, in.position, count);
            in.position += count;
            bytesLeft -= count;
            return count == 0 ? Step.NEEDS_INPUT : Step.PIECE;
        }
        if (!endsWithLine) {
            return Step.END;
        }
        if (in.remaining() < 2) {
            return Step.NEEDS_INPUT;
        }
        in.position += 2;
        return in.isLineEnd(in.position - 2) ? Step.END : Step.BAD_END;
    }

    @Override
    public int bytesAhead() {
        return bytesLeft;
    }

    @Override
    public void skip(int count) {
        bytesLeft -= count;
    }
}
