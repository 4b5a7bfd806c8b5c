package dev.larder.routing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.larder.net.Exchange;
import dev.larder.protocol.Op;
import dev.larder.protocol.Status;
import dev.larder.protocol.text.StockCodec;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * The one place where the keys of a moving range are served. A key is copied to its new node and deleted on its old one
 * before any command runs on it, and its commands wait in order meanwhile. So whatever is still on the old node is
 * untouched and current, and a new mover can go on from nothing but the map.
 */
public final class Handover implements Route {
    /** Remembering that a key has moved only saves a round trip, so the memory of it may be dropped. */
    private static final int MAX_REMEMBERED_KEYS = 50_000;

    private final AdaptiveBackend backend;
    private final Map<String, ExchangeQueue> moving = new HashMap<>();
    private final Set<String> moved = new HashSet<>();
    /** A flush, which waits for the copies under way, and the commands that came after it. */
    private final ExchangeQueue behindFlush = new ExchangeQueue();

    private final LongAdder keysMoved = new LongAdder();
    private final LongAdder bytesMoved = new LongAdder();
    private @Nullable Generation movedUnder;
    private boolean flushing;

    Handover(AdaptiveBackend backend) {
        this.backend = backend;
    }

    public long keysMoved() {
        return keysMoved.sum();
    }

    public long bytesMoved() {
        return bytesMoved.sum();
    }

    /** Any thread may call. The future gives the first failure's reason, or nothing once all the keys have moved. */
    public CompletableFuture<Optional<String>> move(List<byte[]> keys) {
        var outcome = new CompletableFuture<Optional<String>>();
        backend.loop.executor.execute(() -> {
            backend.loop.readClock();
            var missing = new AtomicInteger(keys.size());
            for (byte[] key : keys) {
                Exchange wish = Route.own(Op.ANSWER, key, key.length, 0, result -> {
                    if (result.status != Status.OK) {
                        outcome.complete(Optional.of(result.message));
                    } else if (missing.decrementAndGet() == 0) {
                        outcome.complete(Optional.empty());
                    }
                });
                wish.hash = backend.hasher.position(key, key.length);
                if (backend.current().route(wish.hash) == this) {
                    backend.dispatch(wish);
                } else {
                    wish.fail(Status.UNAVAILABLE, "the move has changed");
                }
            }
        });
        return outcome;
    }

    @Override
    public void send(Exchange exchange) {
        exchange.command.detach();
        exchange.exclusive |= !StockCodec.isOneRequest(exchange.command);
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
        if (exchange.command.op == Op.ANSWER && route instanceof NodeLink) {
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
        Fanout.execute(backend.current().liveRoutes, all);
    }
}
