package dev.larder.routing.link;

import dev.larder.net.socket.StreamSocket;
import dev.larder.routing.remote.RemoteNode;
import dev.larder.routing.remote.ReplyListener;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The connections that have timed out on a node which cannot refuse a late write. Each is half-closed, not dropped. The
 * node closes its side once it has worked through what it was sent, and only then does this process speak to it again.
 */
final class Drains {
    private final RemoteNode node;
    private final Map<StreamSocket, Long> sinceMillis = new LinkedHashMap<>();

    Drains(RemoteNode node) {
        this.node = node;
    }

    boolean isEmpty() {
        return sinceMillis.isEmpty();
    }

    void add(StreamSocket late, long nowMillis) {
        sinceMillis.put(late, nowMillis);
        node.undrainedLinks.incrementAndGet();
        late.start(new ReplyListener() {
            @Override
            public void received(StreamSocket.Arrival ignored) {}

            @Override
            protected void broke(String reason) {
                if (sinceMillis.remove(late) != null) {
                    node.undrainedLinks.decrementAndGet();
                }
                late.close();
            }
        });
        late.abortOnClose();
        late.endOutput();
    }

    /** Stops waiting for those that timed out before this time. */
    void closeOlderThan(long millis) {
        List.copyOf(sinceMillis.keySet()).stream()
                .filter(socket -> sinceMillis.getOrDefault(socket, millis) < millis)
                .forEach(StreamSocket::close);
    }
}
