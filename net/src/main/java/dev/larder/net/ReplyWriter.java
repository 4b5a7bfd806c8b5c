package dev.larder.net;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.ValueSource;

/** Gathers one client's replies into few writes, and feeds it big values no faster than it takes them. */
final class ReplyWriter {
    private static final int WRITE_BYTES = Loop.SCRATCH_BYTES;

    private final Dialect dialect;
    private final Pipeline.Outlet outlet;
    private final Output out;

    /** What is left of the value being written, or -1 between replies. */
    private long valueBytesLeft = -1;

    private long piecesWritten;
    private boolean blocked;
    private boolean broken;

    ReplyWriter(Dialect dialect, Pipeline.Outlet outlet, Output out) {
        this.dialect = dialect;
        this.outlet = outlet;
        this.out = out;
    }

    boolean isMidValue() {
        return valueBytesLeft >= 0;
    }

    /** A value broke off in the middle, so the client can only be told by closing the connection. */
    boolean isBroken() {
        return broken;
    }

    long piecesWritten() {
        return piecesWritten;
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

    /** Returns false if the reply is not written to its end; call again with the same one. */
    boolean write(Command command, Result result) {
        ValueSource source = result.source;
        if (source == null) {
            dialect.encode(command, result, out);
            return true;
        }
        if (!isMidValue()) {
            if (!dialect.encodeHead(command, result, out)) {
                return true;
            }
            valueBytesLeft = result.size;
        }
        while (valueBytesLeft > 0) {
            long available = hasRoom() ? source.available() : 0;
            if (available <= 0) {
                broken = available < 0;
                return false;
            }
            int piece = (int) Math.min(Math.min(available, valueBytesLeft), WRITE_BYTES);
            int at = out.reserve(piece);
            source.read(out.data, at, piece);
            valueBytesLeft -= piece;
            piecesWritten++;
        }
        valueBytesLeft = -1;
        dialect.encodeTail(command, out);
        return true;
    }

    /** The output buffer is shared with other clients, so it is emptied before they are served. */
    void finishTurn() {
        if (out.length > 0) {
            outlet.write(out);
            blocked = !outlet.accepts();
        }
    }
}
