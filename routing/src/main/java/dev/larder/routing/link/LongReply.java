package dev.larder.routing.link;

import dev.larder.net.runtime.Inbox;
import dev.larder.net.server.Exchange;
import dev.larder.net.server.ValueGap;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Input;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Receives the middle of a long value into a buffer that can be sent on to a client, so that only the kernel copies it. The
 * codec decodes the reply from the inbox as usual, where the middle is a {@link ValueGap}. A connection has one instance.
 */
final class LongReply {
    private static final int MIN_BYTES = 16 << 10;
    private static final int MAX_BYTES = 1 << 20;
    /** More than follows the value in any reply. */
    private static final int END_BYTES = 16;

    private final StreamSocket socket;
    private final Inbox inbox;
    private @Nullable ByteBuf middle;
    /** Counted from the start of the reply, which stays at the inbox's position until it is decoded. */
    private int offset;

    private boolean receiving;
    private boolean abandoned;

    LongReply(StreamSocket socket, Inbox inbox) {
        this.socket = socket;
        this.inbox = inbox;
    }

    /** For when the reply to this exchange has begun to arrive, and the inbox has been kept. */
    void consider(Exchange exchange) {
        Input in = inbox.input;
        int missing = in.wanted - in.remaining() - END_BYTES;
        if (middle == null
                && missing >= MIN_BYTES
                && missing <= MAX_BYTES
                && in.remaining() > 0
                && passesValueOn(exchange)) {
            offset = in.remaining();
            receiving = socket.receiveInto(() -> {
                middle = ByteBufAllocator.DEFAULT.directBuffer(missing, missing);
                return List.of(middle.nioBuffer(0, missing));
            });
        }
    }

    private static boolean passesValueOn(Exchange exchange) {
        return exchange.command.op == Op.GET
                && !exchange.command.has(Options.RANGE)
                && !exchange.command.writes()
                && exchange.takesGap();
    }

    void filled(int count) {
        receiving = false;
        if (abandoned || middle == null) {
            release();
            return;
        }
        ByteBuf bytes = middle.writerIndex(middle.writerIndex() + count);
        inbox.leaveRoom(count);
        if (count > 0 && bytes.isWritable()) {
            receiving = socket.receiveInto(() -> List.of(bytes.nioBuffer(bytes.writerIndex(), bytes.writableBytes())));
        }
    }

    /** For the reply that has just been decoded, and that began at this position of the inbox's array. */
    void complete(Exchange exchange, int position) {
        ByteBuf bytes = middle;
        if (bytes == null) {
            exchange.complete();
            return;
        }
        middle = null;
        try {
            exchange.complete(new ValueGap(position + offset, bytes));
        } finally {
            bytes.release();
        }
    }

    /** The buffer is freed once the kernel has finished with it. */
    void abandon() {
        abandoned = true;
        if (!receiving) {
            release();
        }
    }

    private void release() {
        if (middle != null) {
            middle.release();
            middle = null;
        }
    }
}
