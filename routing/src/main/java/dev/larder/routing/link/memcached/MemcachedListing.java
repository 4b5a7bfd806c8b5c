package dev.larder.routing.link.memcached;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Inbox;
import dev.larder.net.runtime.Loop;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Input;
import dev.larder.protocol.Listed;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.text.Listings;
import dev.larder.routing.remote.Dialer;
import dev.larder.routing.remote.Handshake;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.ReplyListener;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads one whole listing of a memcached, on a connection of its own.
 *
 * <p>It is read as fast as it comes. Some versions write it under a lock that their other commands need, and others
 * overrun a buffer if the reader is slow. A large, empty hash table gives no line for a long time, so silence is held
 * against the node only when its link has failed too.
 */
final class MemcachedListing extends ReplyListener implements Dialer.Listener {
    private static final int BUSY_RETRY_MILLIS = 50;
    private static final int MAX_BUSY_MILLIS = 30_000;
    private static final int MAX_SILENT_MILLIS = 600_000;

    private final Link link;
    private final Consumer<Listed> items;
    private final Consumer<@Nullable String> ended;
    private final Inbox inbox;
    private final Dialer dialer;
    private final long startMillis;
    private Loop.Pending watchdog = () -> {};
    private @Nullable StreamSocket socket;
    private long heardAtMillis;
    private boolean over;

    /** {@code ended} is told why the listing failed, or null if it is whole. */
    MemcachedListing(Link link, Consumer<Listed> items, Consumer<@Nullable String> ended) {
        this.link = link;
        this.items = items;
        this.ended = ended;
        inbox = new Inbox(link.loop);
        dialer = new Dialer(link, this);
        startMillis = link.loop.nowMillis;
        heardAtMillis = startMillis;
    }

    void start() {
        String refusal = link.node.whyNoListing();
        if (refusal != null) {
            broke(refusal);
            return;
        }
        watchdog = link.loop.every(link.settings.timeoutMillis(), this::checkProgress);
        dialer.start();
    }

    private void checkProgress() {
        long silentMillis = link.loop.nowMillis - heardAtMillis;
        if (silentMillis > (link.node.isReachable() ? MAX_SILENT_MILLIS : link.settings.timeoutMillis())) {
            broke("it has stopped answering");
        }
    }

    @Override
    public void connected(Handshake handshake) {
        socket = handshake.socket();
        socket.start(this);
        ask();
    }

    private void ask() {
        if (!over) {
            byte[] request = Listings.METADUMP_REQUEST.getBytes(ISO_8859_1);
            requireNonNull(socket).write(request, request.length);
            socket.flush();
        }
    }

    @Override
    public void received(StreamSocket.Arrival bytes) {
        heardAtMillis = link.loop.nowMillis;
        inbox.add(bytes, false);
        Input in = inbox.input;
        try {
            for (int end; !over && (end = in.indexOf('\n', in.position, in.limit)) >= 0; ) {
                String line = in.text(in.position, end).strip();
                in.position = end + 1;
                read(line);
            }
            if (in.remaining() > WireLimits.MAX_LINE_BYTES) {
                broke("a line of its listing has no end");
            }
        } finally {
            inbox.keep();
        }
    }

    private void read(String line) {
        if (line.equals("END")) {
            end(null);
        } else if (line.startsWith("BUSY") || line.startsWith("ERROR locked")) {
            if (link.loop.nowMillis - startMillis > MAX_BUSY_MILLIS) {
                broke("its crawler is busy with other work");
            } else {
                link.loop.schedule(BUSY_RETRY_MILLIS, this::ask);
            }
        } else if (!line.equals("OK")) { // From 1.6.43, a listing begins with this line.
            items.accept(Listings.parseMetadump(line));
        }
    }

    @Override
    public void failed(String reason, boolean refused) {
        broke(reason);
    }

    @Override
    protected void broke(String reason) {
        end("cannot list node " + link.node.address().name() + ": " + reason);
    }

    private void end(@Nullable String failure) {
        if (!over) {
            over = true;
            watchdog.cancel();
            dialer.cancel();
            ended.accept(failure);
        }
    }
}
