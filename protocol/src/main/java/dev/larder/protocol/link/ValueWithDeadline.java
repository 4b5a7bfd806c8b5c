package dev.larder.protocol.link;

import dev.larder.protocol.Input;
import dev.larder.protocol.Slice;
import dev.larder.protocol.ValueReader;

/** Reads a value that arrives in pieces, and then the deadline that follows it. */
final class ValueWithDeadline implements ValueReader {
    private final ValueReader value;
    private Step valueStep = Step.NEEDS_INPUT;
    private long deadlineMillis;

    ValueWithDeadline(ValueReader value) {
        this.value = value;
    }

    @Override
    public Step next(Input in, Slice piece) {
        if (valueStep != Step.END) {
            valueStep = value.next(in, piece);
        }
        if (valueStep != Step.END) {
            return valueStep;
        }
        if (in.remaining() < Long.BYTES) {
            return Step.NEEDS_INPUT;
        }
        deadlineMillis = in.getLong(in.position);
        in.position += Long.BYTES;
        return Step.END;
    }

    @Override
    public long deadlineMillis() {
        return deadlineMillis;
    }

    @Override
    public int bytesAhead() {
        return value.bytesAhead();
    }

    @Override
    public void skip(int count) {
        value.skip(count);
    }
}
