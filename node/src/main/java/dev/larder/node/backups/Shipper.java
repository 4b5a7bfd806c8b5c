package dev.larder.node.backups;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.net.security.ClientTls;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Op;
import dev.larder.protocol.Output;
import dev.larder.protocol.Status;
import dev.larder.protocol.link.LinkCodec;
import dev.larder.routing.Route;
import dev.larder.routing.link.NodeLink;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Writes keys' states to one other node. The link keeps short values in order, even across a broken connection. A long one is streamed on a connection of its own, and its key's other shipments wait for it.
 */
final class Shipper {
    interface Listener {
        /** {@code bytes} is -1 if the key had no item. */
        void arrived(Shipment shipment, long bytes);

        /** It is still owed. Unless it has {@code failed}, it has only had to wait. */
        void returned(Shipment shipment, boolean failed);
    }

    /** A parcel leaves when it has this many bytes, so that its receiver is soon free for others. */
    private static final int PARCEL_BYTES = 32 << 10;

    private static final int MAX_SPARE_PARCELS = 8;
    private static final int MAX_STREAMS = 16;

    private static final int TLS_RELOAD_MILLIS = 10_000;

    /** A reusable command on the shared connection, which carries the states of several keys. */
    private final class Parcel implements Exchange.Owner {
        final Exchange exchange = new Exchange(this);
        final Output frames = new Output(PARCEL_BYTES / 8);
        final List<Shipment> shipments = new ArrayList<>();

        /** The length of each one's value, or -1. */
        long[] lengths = new long[16];

        void add(Shipment shipment, long length) {
            lengths = shipments.size() < lengths.length ? lengths : Arrays.copyOf(lengths, 2 * lengths.length);
            lengths[shipments.size()] = length;
            shipments.add(shipment);
            inFlight++;
            bytesInFlight += Math.max(0, length);
            LinkCodec.encodeInner(state, frames);
        }

        @Override
        public void completed(Exchange done) {
            boolean arrived = done.result.status == Status.OK;
            for (int i = 0; i < shipments.size(); i++) {
                inFlight--;
                bytesInFlight -= Math.max(0, lengths[i]);
                end(shipments.get(i), arrived, lengths[i]);
            }
            shipments.clear();
            frames.clear();
            done.command.reset();
            done.result.reset();
            if (spare.size() < MAX_SPARE_PARCELS) {
                spare.push(this);
            }
        }
    }

    /** One stream of a long value. It serves all the shipments of its key that come before it has started. */
    private static final class Upload {
        final List<Shipment> served = new ArrayList<>();
        final CompletableFuture<Void> ended = new CompletableFuture<>();
        boolean started;
    }

    private final Holdings holdings;
    private final NodeLink link;
    private final Loop loop;

    private final Listener listener;
    private final KeyStates states;
    private final ArrayDeque<Parcel> spare = new ArrayDeque<>();

    /** The long values that are on their way, by key. */
    private final Map<String, Upload> streams = new LinkedHashMap<>();

    private final Command state = new Command();

    /** The parcel that is being filled. */
    private @Nullable Parcel open;

    private int inFlight;
    private long bytesInFlight;
    private long reloadAtMillis;

    Shipper(Holdings holdings, NodeLink link, long run, Listener listener) {
        this.holdings = holdings;
        this.link = link;

        this.listener = listener;
        loop = link.loop;
        states = new KeyStates(holdings, link, run);
    }

    /** Whether the node has stalled, or has been out of reach for longer than this. */
    boolean isSilent(long millis) {
        return link.node.isStalled() || link.node.silentMillis(loop.nowMillis) > millis;
    }

    int inFlight() {
        return inFlight;
    }

    long bytesInFlight() {
        return bytesInFlight;
    }

    /** The shipment may stay here until {@link #flush}, which must follow before the loop does anything else. */
    void send(Shipment shipment, FencingToken token) {
        byte[] key = shipment.key();
        if (key == null) {
            Futures.each(streams.values(), upload -> upload.ended)
                    .thenCompose(_ -> awaitEarlier())
                    .thenAccept(answered -> end(shipment, answered, -1));
            return;
        }
        Upload upload = streams.isEmpty() ? null : streams.get(new String(key, ISO_8859_1));
        if (upload != null && upload.started) {
            upload.ended.thenRun(() -> listener.returned(shipment, false));
            return;
        }
        if (upload != null) {
            upload.served.add(shipment);
            return;
        }
        state.reset();
        long length = states.describe(key, token, state, _ -> {});
        if (length > KeyStates.MAX_SHORT_BYTES || (length < 0 && shipment.optional())) {
            sendLong(shipment, key, token);
            return;
        }
        Parcel parcel = open != null ? open : spare.isEmpty() ? new Parcel() : spare.pop();
        open = parcel;
        parcel.exchange.command.token = token;
        parcel.add(shipment, length);
        if (parcel.frames.length >= PARCEL_BYTES) {
            flush();
        }
    }

    void flush() {
        Parcel parcel = open;
        open = null;
        if (parcel != null) {
            parcel.exchange.command.op = Op.COPIES;
            parcel.exchange.command.value.view(parcel.frames.data, 0, parcel.frames.length);

            link.send(parcel.exchange);
        }
    }

    private void end(Shipment shipment, boolean arrived, long bytes) {
        if (arrived) {
            listener.arrived(shipment, bytes);
        } else {
            listener.returned(shipment, true);
        }
    }

    /** Gives true once the node has answered everything that was sent before. */
    private CompletableFuture<Boolean> awaitEarlier() {
        flush();
        var answered = new CompletableFuture<Boolean>();
        inFlight++;
        link.send(Route.own(Op.ANSWER, new byte[0], 0, 0, result -> {
            inFlight--;
            answered.complete(result.status == Status.OK);
        }));
        return answered;
    }

    private void sendLong(Shipment shipment, byte[] key, FencingToken token) {
        if (shipment.optional()) {
            listener.returned(shipment, false);
            return;
        }
        if (streams.size() >= MAX_STREAMS) {
            streams.values().iterator().next().ended.thenRun(() -> listener.returned(shipment, false));
            return;
        }
        String name = new String(key, ISO_8859_1);
        var upload = new Upload();
        streams.put(name, upload);
        upload.served.add(shipment);
        awaitEarlier()
                .thenCompose(answered -> {
                    upload.started = true;
                    return answered && !holdings.closed
                            ? new ValueStream(link).start(states, key, token)
                            : completedFuture(OptionalLong.empty());
                })
                .thenAccept(bytes -> {
                    streams.remove(name);
                    upload.served.forEach(each -> end(each, bytes.isPresent(), bytes.orElse(-1)));
                    upload.ended.complete(null);
                });
    }

    /** A link that keeps failing reads the certificates again, as they may have been renewed. */
    void tick() {
        link.tick();
        ClientTls tls = link.settings.tls();
        if (tls != null && link.node.silentMillis(loop.nowMillis) >= 0 && loop.nowMillis >= reloadAtMillis) {
            reloadAtMillis = loop.nowMillis + TLS_RELOAD_MILLIS;
            loop.offload(() -> {
                tls.reload();
                return true;
            });
        }
    }

    void close() {
        link.close();
    }
}
