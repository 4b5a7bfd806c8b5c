package dev.larder.routing.migration;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Futures;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.routing.ExchangeQueue;
import dev.larder.routing.PendingSink;
import dev.larder.routing.Route;
import dev.larder.routing.link.NodeLink;
import dev.larder.routing.pool.Fanout;
import dev.larder.routing.pool.Generation;
import dev.larder.routing.pool.MapFollower;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Runs the commands on moving keys, each after its key has been carried to the new node. A key is copied to its new node and deleted on its old one
 * before any command runs on it, and its commands wait in order meanwhile. So whatever is still on the old node is
 * untouched and current, and a new mover can go on from nothing but the map.
 */
public final class Handover implements Route {
    /** The sender of a command that only asks for its key to be moved. */
    private record MoveOrder(CompletableFuture<Void> moved) implements Exchange.Owner {
        @Override
        public void completed(Exchange exchange) {
            if (exchange.result.status == Status.OK) {
                moved.complete(null);
            } else {
                moved.completeExceptionally(new IOException(exchange.result.message));
            }
        }
    }

    /** Remembering that a key has moved only saves a round trip, so the memory of it may be dropped. */
    private static final int MAX_REMEMBERED_KEYS = 50_000;

    private final MapFollower backend;
    private final Map<String, ExchangeQueue> moving = new HashMap<>();
    private final Set<String> moved = new HashSet<>();
    /** A flush, which waits for the copies under way, and the commands that came after it. */
    private final ExchangeQueue behindFlush = new ExchangeQueue();

    private final LongAdder keysMoved = new LongAdder();
    private final LongAdder bytesMoved = new LongAdder();
    private @Nullable Generation movedUnder;
    private boolean flushing;

    Handover(MapFollower backend) {
        this.backend = backend;
    }

    public long keysMoved() {
        return keysMoved.sum();
    }

    public long bytesMoved() {
        return bytesMoved.sum();
    }

    /** Moves these keys, unless traffic has. The future fails with the reason if one of them cannot move. */
    public CompletableFuture<?> move(List<byte[]> keys) {
        return Futures.each(keys, this::move);
    }

    private CompletableFuture<Void> move(byte[] key) {
        var order = new MoveOrder(new CompletableFuture<>());
        var exchange = new Exchange(order);
        exchange.command.op = Op.GET;
        exchange.command.options = Options.INSPECT;
        exchange.command.key(key, 0, key.length);
        exchange.hash = backend.positionOf(key);
        if (backend.current().route(exchange.hash) == this) {
            backend.execute(exchange);
        } else {
            exchange.fail(Status.UNAVAILABLE, "the move has changed");
        }
        return order.moved();
    }

    @Override
    public void send(Exchange exchange) {
        exchange.command.detach();
        exchange.exclusive |= !MemcachedCodec.isOneRequest(exchange.command);
        if (flushing || exchange.command.op == Op.FLUSH || behindFlush.peek() != null) {
            behindFlush.add(exchange);
            flushIfDue();
        } else {
            serve(exchange);
        }
    }

    private void serve(Exchange exchange) {
        Generation generation = backend.current();
        if (movedUnder != generation || moved.size() > MAX_REMEMBERED_KEYS) {
            movedUnder = generation;
            moved.clear();
        }
        String key = new String(exchange.command.key, 0, exchange.command.keyLength, ISO_8859_1);
        ExchangeQueue waiting = moving.get(key);
        if (waiting != null) {
            waiting.add(exchange);
        } else if (generation.route(exchange.hash) != this) {
            run(generation.route(exchange.hash), exchange);
        } else if (moved.contains(key)) {
            run(generation.crossing(exchange.hash).to(), exchange);
        } else {
            waiting = new ExchangeQueue();
            waiting.add(exchange);
            moving.put(key, waiting);
            copy(key, exchange.hash, generation);
        }
    }

    private void copy(String key, long position, Generation generation) {
        Generation.Crossing crossing = generation.crossing(position);
        new KeyCopy(backend.loop, generation.view, crossing, key.getBytes(ISO_8859_1), (bytes, failure) -> {
                    if (failure == null && movedUnder == generation) {
                        moved.add(key);
                    }
                    keysMoved.add(bytes < 0 ? 0 : 1);
                    bytesMoved.add(Math.max(0, bytes));
                    requireNonNull(moving.remove(key)).drain(exchange -> {
                        if (failure == null) {
                            run(crossing.to(), exchange);
                        } else if (!(exchange.sink instanceof PendingSink sink && sink.isAborted())) {
                            exchange.fail(Status.UNAVAILABLE, failure);
                        }
                    });
                    flushIfDue();
                })
                .start();
    }

    private static void run(Route route, Exchange exchange) {
        if (exchange.sender() instanceof MoveOrder && route instanceof NodeLink) {
            exchange.complete();
        } else {
            route.send(exchange);
        }
    }

    private void flushIfDue() {
        for (Exchange next; !flushing && (next = behindFlush.peek()) != null; ) {
            if (next.command.op != Op.FLUSH) {
                serve(requireNonNull(behindFlush.poll()));
            } else if (moving.isEmpty()) {
                flush(requireNonNull(behindFlush.poll()));
            } else {
                return;
            }
        }
    }

    private void flush(Exchange asked) {
        flushing = true;
        var all = new Exchange(done -> {
            flushing = false;
            asked.fail(done.result.status, done.result.message);
            flushIfDue();
        });
        all.command.copyFrom(asked.command);
        Fanout.execute(backend.current().flushTargets(), all);
    }
}
