package dev.larder.node.backups;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.net.security.ClientTls;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSource;
import dev.larder.routing.PendingSink;
import dev.larder.routing.Route;
import dev.larder.routing.bulk.ValuePump;
import dev.larder.routing.link.NodeLink;
import dev.larder.store.Cursor;
import dev.larder.store.PinnedValue;
import dev.larder.store.Store;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a key's state and writes it to one other node. The link keeps short values in order, even across a broken connection. A long one is streamed on a connection of its own, and its key's other shipments wait for it.
 */
final class Shipper {
    interface Listener {
        /** {@code bytes} is -1 if the key had no item. */
        void arrived(Shipment shipment, long bytes);

        /** It is still owed. Unless it has {@code failed}, it has only had to wait. */
        void returned(Shipment shipment, boolean failed);
    }

    static final int MAX_SHORT_BYTES = Loop.SCRATCH_BYTES;
    private static final int MAX_STREAMS = 16;
    /** A long value that has a TTL must be sent at least this fast. */
    private static final int SLOWEST_BYTES_PER_MILLI = 10_000;

    private static final int TLS_RELOAD_MILLIS = 10_000;

    /** A reusable command on the shared connection. */
    private final class Parcel implements Exchange.Owner {
        final Exchange exchange = new Exchange(this);

        @Nullable
        Shipment shipment;

        long bytes;

        @Override
        public void completed(Exchange done) {
            Shipment sent = requireNonNull(shipment);
            long size = bytes;
            boolean arrived = hasArrived(done.result);
            shipment = null;
            inFlight--;
            bytesInFlight -= Math.max(0, size);
            done.command.reset();
            done.result.reset();
            spare.push(this);
            end(sent, arrived, size);
        }
    }

    private record Source(PinnedValue pinned) implements ValueSource {
        @Override
        public long available() {
            return pinned.remaining();
        }

        @Override
        public void read(byte[] target, int offset, int count) {
            pinned.read(target, offset, count);
        }

        @Override
        public void close() {
            pinned.close();
        }
    }

    private final Holdings holdings;
    private final NodeLink link;
    private final Loop loop;
    private final long run;
    private final Listener listener;
    private final Cursor cursor;
    private final ArrayDeque<Parcel> spare = new ArrayDeque<>();

    /** The long values that are on their way, by key. */
    private final Map<String, Upload> streams = new LinkedHashMap<>();

    private byte[] value = {};
    private int inFlight;
    private long bytesInFlight;
    private long reloadAtMillis;

    Shipper(Holdings holdings, NodeLink link, long run, Listener listener) {
        this.holdings = holdings;
        this.link = link;
        this.run = run;
        this.listener = listener;
        loop = link.loop;
        cursor = holdings.store.newCursor();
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

    void send(Shipment shipment, FencingToken token) {
        byte[] key = shipment.key();
        if (key == null) {
            Futures.each(streams.values(), upload -> upload.ended)
                    .thenCompose(_ -> awaitEarlier())
                    .thenAccept(answered -> end(shipment, answered, -1));
            return;
        }
        Upload upload = streams.isEmpty() ? null : streams.get(new String(key, ISO_8859_1));
        if (upload != null) {
            upload.join(shipment);
            return;
        }
        Parcel parcel = spare.isEmpty() ? new Parcel() : spare.pop();
        Command command = parcel.exchange.command;
        long length = describe(key, token, command, null);
        if (length > MAX_SHORT_BYTES || (length < 0 && shipment.optional())) {
            command.reset();
            spare.push(parcel);
            sendLong(shipment, key, token);
            return;
        }
        parcel.shipment = shipment;
        parcel.bytes = length;
        inFlight++;
        bytesInFlight += Math.max(0, length);
        link.send(parcel.exchange);
    }

    /** Makes the command give the other node the key's present state. Returns the value's length, or -1 if there is none. */
    private long describe(byte[] key, FencingToken token, Command command, @Nullable Consumer<Cursor> ifLong) {
        command.key(key, 0, key.length);
        command.token = token;
        command.cas = run;
        command.op = Op.DELETE;
        command.options = Options.BACKUP;
        boolean found = cursor.open(key, key.length, holdings.store.hash(key, key.length), loop.nowMillis);
        try (cursor) {
            if (!found) {
                return -1;
            }
            command.op = Op.STORE;
            command.options |= Options.SET_CAS | Options.DROP_IF_REFUSED;
            command.flags = cursor.flags();
            command.newCas = cursor.cas();
            command.initial = (cursor.isStale() ? Result.STALE : 0)
                    | (cursor.tokenSent() ? Result.TOKEN_SENT : 0)
                    | (cursor.wasFetched() ? Result.FETCHED : 0);
            long length = cursor.valueLength();
            setExpiry(
                    command,
                    Math.min(
                            cursor.deadline(),
                            holdings.flushAtMillis > loop.nowMillis ? holdings.flushAtMillis : Store.NEVER));
            if (length <= MAX_SHORT_BYTES) {
                value = value.length < length ? new byte[2 * Integer.highestOneBit((int) length)] : value;
                cursor.copyValue(value, 0);
                command.value.view(value, 0, (int) length);
            } else if (ifLong != null) {
                ifLong.accept(cursor);
            }
            return length;
        }
    }

    /** The request's deadline is a moment that both nodes know, so the time on the way does not prolong the item. */
    private void setExpiry(Command command, long itemDeadlineMillis) {
        if (itemDeadlineMillis != Store.NEVER) {
            command.expiry = Expiry.inMillis(itemDeadlineMillis - loop.nowMillis);
            command.number = itemDeadlineMillis - loop.nowMillis - link.settings.timeoutMillis();
        }
    }

    /** A node that has no room for the value has dropped the old one, which is all that safety needs. */
    private static boolean hasArrived(Result result) {
        return !result.status.isError() || result.status == Status.TOO_LARGE || result.status == Status.OUT_OF_MEMORY;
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
        var upload = new Upload(key);
        streams.put(new String(key, ISO_8859_1), upload);
        upload.join(shipment);
        awaitEarlier().thenAccept(answered -> {
            if (answered && !holdings.closed) {
                upload.start(token);
            } else {
                upload.finish(false);
            }
        });
    }

    /** One stream of a long value. It serves all the shipments of its key that come before it reads the value. */
    private final class Upload implements Exchange.Owner {
        final CompletableFuture<Void> ended = new CompletableFuture<>();
        private final byte[] key;
        private final List<Shipment> served = new ArrayList<>();
        private final Exchange exchange = new Exchange(this);
        private @Nullable PinnedValue pinned;
        private @Nullable ValuePump pump;
        private boolean started;
        private long length;

        Upload(byte[] key) {
            this.key = key;
        }

        void join(Shipment shipment) {
            if (started) {
                ended.thenRun(() -> listener.returned(shipment, false));
            } else {
                served.add(shipment);
            }
        }

        /** A value that cannot be pinned now is tried again later. */
        void start(FencingToken token) {
            started = true;
            length = describe(key, token, exchange.command, open -> pinned = open.pin());
            if (pinned != null) {
                exchange.command.options |= Options.STREAMED;
                exchange.sink = new PendingSink();
                pump = new ValuePump(new Source(pinned), length, exchange);
                fixDeadline();
            } else if (length > MAX_SHORT_BYTES) {
                finish(false);
                return;
            }
            link.send(exchange);
            progressed(exchange);
        }

        /** A stream's deadline would else count from its end, and so would the item's expiry. This way that can only be early. */
        private void fixDeadline() {
            if (exchange.command.expiry != Expiry.NEVER) {
                long timeoutMillis = link.settings.timeoutMillis();
                long extraMillis = Math.max(0, length / SLOWEST_BYTES_PER_MILLI - timeoutMillis / 2);
                exchange.command.number -= extraMillis;
                exchange.command.deadlineMillis = loop.nowMillis + timeoutMillis + extraMillis;
            }
        }

        @Override
        public void progressed(Exchange same) {
            if (pump != null) {
                loop.afterTurn(pump::run);
            }
        }

        @Override
        public void completed(Exchange done) {
            if (pump != null) {
                pump.stop();
                requireNonNull(pinned).close();
            }
            finish(hasArrived(done.result));
        }

        void finish(boolean arrived) {
            streams.remove(new String(key, ISO_8859_1));
            served.forEach(shipment -> end(shipment, arrived, length));
            ended.complete(null);
        }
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
