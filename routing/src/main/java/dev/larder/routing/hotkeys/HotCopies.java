package dev.larder.routing.hotkeys;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.routing.Route;
import dev.larder.routing.pool.MapFollower;
import dev.larder.routing.pool.View;
import dev.larder.routing.remote.RemoteNode;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Spreads the reads of hot keys over short-lived copies on other nodes.
 *
 * <p>A reader that finds no copy first leaves a placeholder, then reads the owner, and fills the placeholder only if
 * its CAS token still holds. A writer changes the owner and then deletes every copy and placeholder before it is
 * acknowledged. So no copy of an older value can be there, or arrive, after that.
 *
 * <p>A copy's value is the item's flags (4 bytes), its CAS token (8), 1 if it is known to carry no lease (1), and its
 * value.
 */
public final class HotCopies {
    public record Key(View.Copied copied, long position, List<@Nullable Route> holders) {}

    private static final int HEADER_BYTES = 13;
    private static final long COPY_MILLIS = 2000;
    /** A copy must not outlive its item, or a flush, even by memcached's coarse clock. */
    private static final long MARGIN_MILLIS = 2 * COPY_MILLIS;

    private static final int PLAIN_READ =
            Options.WANT_VALUE | Options.LEASES | Options.STRICT | Options.SHARED_LINK | Options.REDIS;

    private final MapFollower backend;
    private Key[] keys = {};
    private int turn;

    public HotCopies(MapFollower backend) {
        this.backend = backend;
    }

    public void install(View view, Function<RemoteNode, @Nullable Route> routes) {
        keys = view.copied().stream()
                .map(copied -> {
                    var holders = new ArrayList<@Nullable Route>();
                    copied.holders()
                            .forEach(node -> holders.add(view.down().contains(node) ? null : routes.apply(node)));
                    return new Key(copied, backend.positionOf(copied.key()), holders);
                })
                .toArray(Key[]::new);
    }

    public boolean hasAny(long position) {
        return keys.length > 0 && Arrays.stream(keys).anyMatch(key -> key.position() == position);
    }

    public List<Key> all() {
        return List.of(keys);
    }

    @Nullable
    public Key find(Exchange exchange) {
        for (Key key : keys) {
            byte[] bytes = key.copied().key();
            Command command = exchange.command;
            if (key.position() == exchange.hash
                    && Arrays.equals(bytes, 0, bytes.length, command.key, 0, command.keyLength)) {
                return key;
            }
        }
        return null;
    }

    /** The hot keys among all that the command has. */
    public List<Key> findAll(Exchange exchange) {
        if (keys.length == 0) {
            return List.of();
        }
        Key first = find(exchange);
        List<byte[]> others = exchange.command.otherKeys;
        return first == null && others.isEmpty()
                ? List.of()
                : Arrays.stream(keys)
                        .filter(key -> key.equals(first)
                                || others.stream()
                                        .anyMatch(other -> Arrays.equals(
                                                other, key.copied().key())))
                        .toList();
    }

    /** Returns false if the command is for the owner. */
    public boolean tryRead(Key key, Exchange exchange, Route owner) {
        Command command = exchange.command;
        Route holder = key.holders().isEmpty()
                ? null
                : key.holders().get(Math.floorMod(turn++, key.holders().size()));
        long untilFlush = backend.current().view.flushAtUnixMillis() - backend.loop.clock.unixMillis();
        if (!key.copied().read()
                || holder == null
                || holder == owner
                || command.op != Op.GET
                || !command.has(Options.WANT_VALUE)
                || command.has(~PLAIN_READ)
                || exchange.expectsBulk
                || Math.abs(untilFlush) < MARGIN_MILLIS) {
            return false;
        }
        Exchange read = onCopy(key, Op.GET, Options.WANT_VALUE | Options.LEASES | Options.VIVIFY, copy -> {
            Slice bytes = copy.value;
            if (bytes.length >= HEADER_BYTES
                    && (bytes.array[bytes.offset + HEADER_BYTES - 1] == 1 || !command.has(Options.LEASES))) {
                answer(bytes, exchange);
            } else if (copy.has(Result.WON)) {
                readAndFill(key, exchange, owner, holder, copy.cas);
            } else {
                owner.send(exchange);
            }
        });
        read.command.vivifyExpiry = COPY_MILLIS;
        holder.send(read);
        return true;
    }

    private static void answer(Slice copy, Exchange exchange) {
        Result result = exchange.result;
        var header = ByteBuffer.wrap(copy.array, copy.offset, HEADER_BYTES);
        result.flags = header.getInt();
        result.cas = header.getLong();
        result.size = (long) copy.length - HEADER_BYTES;
        result.marks = Result.HAS_VALUE;
        result.value.view(copy.array, copy.offset + HEADER_BYTES, copy.length - HEADER_BYTES);
        exchange.complete();
    }

    private void readAndFill(Key key, Exchange exchange, Route owner, Route holder, long placeholderCas) {
        Command command = exchange.command;
        boolean leases = command.has(Options.LEASES);
        Exchange read =
                Route.own(Op.GET, command.key, command.keyLength, command.options | Options.WANT_DETAILS, item -> {
                    boolean lasts = item.ttlMillis == Result.NO_TTL || item.ttlMillis > MARGIN_MILLIS;
                    boolean marked = item.has(Result.STALE | Result.WON | Result.TOKEN_SENT);
                    if (item.has(Result.HAS_VALUE)
                            && lasts
                            && !marked
                            && item.size <= WireLimits.MAX_SHARED_VALUE_BYTES - HEADER_BYTES) {
                        Exchange fill = onCopy(key, Op.STORE, Options.COMPARE_CAS, filled -> {});
                        var value = new Output(HEADER_BYTES + item.value.length);
                        fill.command.value.view(value.putInt(item.flags)
                                .putLong(item.cas)
                                .put(leases ? 1 : 0)
                                .put(item.value)
                                .data);
                        fill.command.cas = placeholderCas;
                        fill.command.expiry = COPY_MILLIS;
                        holder.send(fill);
                    }
                    if (item.has(Result.WON) && !leases) {
                        owner.send(Route.giveBackLease(command.key, command.keyLength, item.cas));
                    }
                    exchange.result.copyFrom(item);
                    exchange.complete();
                });
        read.command.token = command.token;
        owner.send(read);
    }

    /** Completes the write once the copies are gone. It fails if one of them may remain. */
    public void clear(List<Key> written, Exchange exchange) {
        exchange.result.value.detach();
        var missing = new AtomicInteger(1);
        Consumer<Boolean> cleared = gone -> {
            if (!gone && !exchange.result.status.isError()) {
                exchange.result.fail(Status.UNAVAILABLE, "a node that holds a copy of this hot key does not answer");
            }
            if (missing.decrementAndGet() == 0) {
                exchange.complete();
            }
        };
        for (Key key : written) {
            for (Route holder : key.holders()) {
                missing.incrementAndGet();
                if (holder == null) {
                    cleared.accept(false);
                } else {
                    holder.send(onCopy(key, Op.DELETE, 0, deleted -> cleared.accept(!deleted.status.isError())));
                }
            }
        }
        cleared.accept(true);
    }

    private static Exchange onCopy(Key key, Op op, int options, Consumer<Result> then) {
        return Route.own(op, key.copied().copyKey(), key.copied().copyKey().length, options, then);
    }
}
