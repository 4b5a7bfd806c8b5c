package dev.larder.routing.bulk;

import dev.larder.net.runtime.Inbox;
import dev.larder.net.runtime.Loop;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.NodeCodec;
import dev.larder.routing.remote.Handshake;
import dev.larder.routing.remote.ReplyListener;
import org.jspecify.annotations.Nullable;

/** A connection to a node that serves one {@link BulkTransfer} at a time, and waits in a pool between them. */
final class BulkConnection extends ReplyListener {
    private static final int MAX_CLOCK_AGE_MILLIS = 5000;

    final Handshake handshake;
    final StreamSocket socket;
    final NodeCodec codec;
    final Inbox inbox;
    long idleSinceMillis;
    boolean broken;

    private final Loop loop;
    private @Nullable BulkTransfer transfer;

    BulkConnection(Loop loop, Handshake handshake) {
        this.loop = loop;
        this.handshake = handshake;
        socket = handshake.socket();
        codec = handshake.codec();
        inbox = new Inbox(loop);
        codec.dedicate();
    }

    void serve(BulkTransfer next) {
        transfer = next;
        next.begin(this);
    }

    /** A clock that nothing probes grows slack, so a connection with one of its own is not kept for long. */
    boolean isWornOut() {
        return handshake.clock() != null && handshake.clock().ageMillis(loop.nowMillis) > MAX_CLOCK_AGE_MILLIS;
    }

    void rest() {
        transfer = null;
        idleSinceMillis = loop.nowMillis;
        socket.setReading(true);
    }

    @Override
    public void received(StreamSocket.Arrival bytes) {
        if (transfer == null) {
            broke("a reply that nobody asked for");
        } else {
            loop.readClock();
            transfer.receive(bytes, this);
        }
    }

    @Override
    public void becameWritable() {
        if (transfer != null) {
            loop.readClock();
            transfer.writable();
        }
    }

    @Override
    protected void broke(String reason) {
        broken = true;
        if (transfer != null) {
            loop.readClock();
            transfer.fail(reason);
        }
        socket.close();
    }
}
