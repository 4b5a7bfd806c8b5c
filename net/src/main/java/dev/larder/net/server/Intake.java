package dev.larder.net.server;

import dev.larder.protocol.Frames;
import dev.larder.protocol.Input;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueReader;
import dev.larder.protocol.ValueSink;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Feeds the value of one write to its sink as it arrives. If the write is refused, it reads to the end anyway. */
final class Intake {
    private static final int WORTH_A_RECEIVE_BYTES = 8 << 10;
    /** Other clients wait while the kernel copies. */
    private static final int MAX_RECEIVE_BYTES = 256 << 10;

    private final ValueReader value;
    private final Slice piece = new Slice();
    private final Exchange exchange;
    private @Nullable ValueSink sink;
    private long bytesRead;

    Intake(Exchange exchange) {
        this.exchange = exchange;
        value = Objects.requireNonNullElseGet(exchange.command.unreadValue, Frames::new);
    }

    void open(Backend backend) {
        ValueSink opened = backend.open(exchange);
        sink = exchange.done ? null : opened;
    }

    /** The exchange may be reused once it is complete, so it is not touched after this. */
    void completed(Exchange done) {
        sink = done == exchange ? null : sink;
    }

    long progress() {
        return bytesRead / Pipeline.PROGRESS_BYTES;
    }

    long bufferedBytes() {
        return sink == null ? 0 : sink.bufferedBytes();
    }

    /** Returns null once the value has ended. */
    Pipeline.@Nullable Stop feed(Input in) {
        while (sink == null || sink.isReady()) {
            ValueReader.Step step = value.next(in, piece);
            if (step == ValueReader.Step.NEEDS_INPUT) {
                piece.clear();
                return Pipeline.Stop.NEEDS_INPUT;
            }

            if (step != ValueReader.Step.PIECE) {
                end(step == ValueReader.Step.END);
                return null;
            }
            bytesRead += piece.length;
            if (sink != null) {
                sink.write(piece.array, piece.offset, piece.length);
            }
        }
        piece.clear();
        return Pipeline.Stop.BACKEND_BUSY;
    }

    /** Whether so much of the value is still to come that it is worth a receive of its own. */
    boolean awaitsMuch() {
        return sink != null && value.bytesAhead() > WORTH_A_RECEIVE_BYTES;
    }

    /** Where the socket may put the next bytes itself, while no input is unread. */
    List<ByteBuffer> space() {
        return sink == null ? List.of() : sink.space(Math.min(value.bytesAhead(), MAX_RECEIVE_BYTES));
    }

    void filled(int count) {
        value.skip(count);
        bytesRead += count;
        Objects.requireNonNull(sink).filled(count);
    }

    private void end(boolean wellFormed) {
        if (sink != null && wellFormed) {
            exchange.command.deadlineMillis = value.deadlineMillis();
            sink.commit();
        } else if (sink != null) {
            abort();
            exchange.fail(Status.CLIENT_ERROR, "bad data chunk");
        }
    }

    void abort() {
        if (sink != null) {
            sink.abort();
            sink = null;
        }
    }
}
