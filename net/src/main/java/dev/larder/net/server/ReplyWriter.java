package dev.larder.net.server;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Frames;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.ValueSource;
import org.jspecify.annotations.Nullable;

/** Gathers one client's replies into few writes, and feeds it big values no faster than it takes them. */
final class ReplyWriter {
    private static final int WRITE_BYTES = Frames.MAX_FRAME_BYTES;
    /** How much of big values one client gets before others have a turn. */
    private static final int BYTES_PER_TURN = 256 << 10;

    /** From here on, copying a value one time less is worth a buffer of its own. */
    private static final int LONG_VALUE_BYTES = 8 << 10;

    private final Dialect dialect;
    private final Pipeline.Outlet outlet;
    private final Output out;

    /** What is left of the value being written, or -1 between replies. */
    private long valueBytesLeft = -1;

    private long streamedBytes;
    private int bytesThisTurn;
    private boolean blocked;
    private byte @Nullable [] kept;

    ReplyWriter(Dialect dialect, Pipeline.Outlet outlet, Output out) {
        this.dialect = dialect;
        this.outlet = outlet;
        this.out = out;
    }

    boolean isMidValue() {
        return valueBytesLeft >= 0;
    }

    long progress() {
        return streamedBytes / Pipeline.PROGRESS_BYTES;
    }

    void beginTurn() {
        bytesThisTurn = 0;
        if (kept != null) {
            out.put(kept);
            kept = null;
        }
    }

    /** In place of {@link #finishTurn}: keeps a few replies for the next turn's write. Returns false if they are too many. */
    boolean keepForNextTurn() {
        if (out.length > BufferBudget.ALLOWANCE_BYTES / 2) {
            return false;
        }
        kept = out.length == 0 ? null : out.toArray();
        out.clear();
        return true;
    }

    /** Whether to produce more replies. */
    boolean hasRoom() {
        if (out.length >= WRITE_BYTES) {
            finishTurn();
        }
        if (blocked) {
            blocked = !outlet.accepts();
        }
        return !blocked;
    }

    /** Returns null once the reply is written to its end. Otherwise it says why not; call again with the same one. */
    Pipeline.@Nullable Stop write(Command command, Result result) {
        ValueSource source = result.source;
        if (source == null) {
            writeWhole(command, result);
            return null;
        }
        if (!isMidValue()) {
            if (!dialect.encodeHead(command, result, out)) {
                return null;
            }
            valueBytesLeft = result.size;
        }
        while (valueBytesLeft > 0) {
            if (!hasRoom()) {
                return Pipeline.Stop.OUTPUT_FULL;
            }
            long available = source.available();
            if (available <= 0) {
                // Half a value cannot be taken back, so closing is the only way to say that the rest is lost.
                return available == 0 ? Pipeline.Stop.BACKEND_BUSY : Pipeline.Stop.QUIT;
            }
            if (bytesThisTurn >= BYTES_PER_TURN) {
                return Pipeline.Stop.TURN_USED;
            }
            int wanted = (int) Math.min(Math.min(available, valueBytesLeft), BYTES_PER_TURN);
            int length = dialect.framesValue(command) ? 0 : outlet.borrow(out, source, wanted);
            blocked = length > 0 ? !outlet.accepts() : blocked;
            length = length > 0 ? length : writePiece(command, source, Math.min(wanted, WRITE_BYTES));
            valueBytesLeft -= length;
            bytesThisTurn += length;
            streamedBytes += length;
        }
        valueBytesLeft = -1;
        dialect.encodeTail(command, out);
        return null;
    }

    /** Between turns: writes a long value straight from the buffer that it came in, so that it need not be kept until the next. */
    boolean tryWriteAtOnce(Command command, Result result, @Nullable ValueGap gap) {
        if (result.value.length < LONG_VALUE_BYTES
                || result.source != null
                || out.length > 0
                || blocked
                || kept != null) {
            return false;
        }
        if (gap == null) {
            writeWhole(command, result);
        } else if (dialect.framesValue(command)) {
            return false;
        } else if (dialect.encodeHead(command, result, out)) {
            outlet.write(out, out.length, gap.before(result.value));
            outlet.write(gap.bytes().retain());
            dialect.encodeTail(command, out.put(gap.after(result.value)));
            blocked = !outlet.accepts();
        }
        finishTurn();
        return true;
    }

    private void writeWhole(Command command, Result result) {
        if (result.value.length < LONG_VALUE_BYTES || dialect.framesValue(command)) {
            dialect.encode(command, result, out);
        } else if (dialect.encodeHead(command, result, out)) {
            int offset = out.length;
            dialect.encodeTail(command, out);
            outlet.write(out, offset, result.value);
            blocked = !outlet.accepts();
        }
    }

    private int writePiece(Command command, ValueSource source, int length) {
        if (dialect.framesValue(command)) {
            out.putShort(length);
        }
        int at = out.reserve(length);
        source.read(out.data, at, length);
        return length;
    }

    /** The output buffer is shared with other clients, so it is emptied before they are served. */
    void finishTurn() {
        if (out.length > 0) {
            outlet.write(out);
            blocked = !outlet.accepts();
        }
    }
}
