package dev.larder.router.control.leader;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Move;
import dev.larder.placement.Ring;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Listed;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Job;
import dev.larder.router.control.context.Tuning;
import dev.larder.router.control.reports.PeerReports;
import dev.larder.router.map.ClusterMap;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.migration.Handover;
import dev.larder.routing.remote.RemoteNode;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongPredicate;
import java.util.function.Supplier;
import java.util.stream.Gatherers;

/** The jobs that go through a node's keys. */
public final class Sweeps {
    private static final int PAGE_ITEMS = 1000;
    private static final int BATCH_KEYS = 128;

    private final ControlContext context;
    private final Contacts contacts;
    private final Loop loop;
    private final Handover handover;
    private volatile PeerReports.Progress atStart = new PeerReports.Progress(0, 0);

    /** Of a direct move, which the nodes carry out themselves. */
    volatile PeerReports.Progress direct = new PeerReports.Progress(0, 0);

    /** The time up to which the move has spent its allowance of keys and bytes. */
    private double spentUntilMillis;

    public Sweeps(ControlContext context, Handover handover) {
        this.context = context;
        this.handover = handover;
        contacts = context.contacts();
        loop = context.loop();
    }

    void resetProgress() {
        atStart = new PeerReports.Progress(handover.keysMoved(), handover.bytesMoved());
    }

    public PeerReports.Progress progress() {
        return new PeerReports.Progress(
                handover.keysMoved() - atStart.keys() + direct.keys(),
                handover.bytesMoved() - atStart.bytes() + direct.bytes());
    }

    /** Moves what traffic has not. Nothing is written to a moving range on its old node, so one pass finds it all. */
    CompletableFuture<Boolean> moveAll(Job<?> job, ClusterMap map) {
        Ring target = map.ring().with(map.moves());
        return Futures.inTurn(
                        loop,
                        map.moves().stream().map(Move::from).distinct().toList(),
                        from -> sweep(
                                job,
                                map,
                                node(map, from),
                                position -> map.ring().owner(position) == from && target.owner(position) != from,
                                this::move))
                .thenApply(_ -> true);
    }

    private CompletableFuture<?> move(List<byte[]> keys) {
        // Timers count whole milliseconds, so a batch may make up for the part of one that the last has lost.
        spentUntilMillis = Math.max(spentUntilMillis, loop.nowMillis - 1.0);
        long bytesBefore = handover.bytesMoved();
        return handover.move(keys).thenCompose(_ -> {
            Tuning limits = context.tuning().get();
            spentUntilMillis += 1000
                    * Math.max(
                            (double) keys.size() / limits.moveKeysPerSecond(),
                            (double) (handover.bytesMoved() - bytesBefore) / limits.moveBytesPerSecond());
            long pauseMillis = (long) spentUntilMillis - loop.nowMillis;
            return pauseMillis > 0 ? loop.after(pauseMillis) : Futures.done();
        });
    }

    /** Deletes the keys that the node does not own, which would otherwise come back to life with their arcs. */
    CompletableFuture<Long> scrub(Job<?> job, ClusterMap map, int index) {
        RemoteNode node = node(map, index);
        var deleted = new AtomicLong();
        return sweep(job, map, node, position -> map.ring().owner(position) != index, keys -> {
                    deleted.addAndGet(keys.size());
                    return Futures.each(
                            keys,
                            key -> contacts.send(node, Op.DELETE, new String(key, ISO_8859_1), 0, _ -> {})
                                    .thenCompose(result -> result.status == Status.UNAVAILABLE
                                            ? failedFuture(new IOException(result.message))
                                            : Futures.done()));
                })
                .thenApply(_ -> deleted.get());
    }

    /** A Larder node is read page by page. A memcached gives its one listing at once, which waits in a spool. */
    private CompletableFuture<Void> sweep(
            Job<?> job,
            ClusterMap map,
            RemoteNode node,
            LongPredicate positions,
            Function<List<byte[]>, CompletableFuture<?>> work) {
        KeyHasher hasher = map.hasher();
        var spool = new KeySpool();
        var position = new AtomicLong();
        Consumer<Listed> keep = item -> {
            if (!OwnKeys.isOwn(item.key()) && positions.test(hasher.position(item.key(), item.key().length))) {
                spool.add(item.key());
            }
        };
        Supplier<CompletableFuture<Result>> nextPage = () -> contacts.ask(node, Op.SCAN, "", 0, exchange -> {
            exchange.command.number = position.get();
            exchange.command.initial = PAGE_ITEMS;
            exchange.wholeListing = keep;
        });
        return Futures.repeat(
                        loop,
                        () -> job.step(nextPage).thenCompose(page -> {
                            page.listed.forEach(keep);
                            position.set(page.number);
                            return empty(job, spool, work).thenApply(_ -> page.number != 0);
                        }))
                .whenComplete((_, _) -> spool.close());
    }

    private CompletableFuture<Void> empty(
            Job<?> job, KeySpool spool, Function<List<byte[]>, CompletableFuture<?>> work) {
        return Futures.repeat(loop, () -> {
            List<byte[]> keys = spool.take();
            // A slow rate gets small batches, so that it is even.
            int size = Math.clamp(context.tuning().get().moveKeysPerSecond() / 20, 1, BATCH_KEYS);
            List<List<byte[]>> batches =
                    keys.stream().gather(Gatherers.windowFixed(size)).toList();
            return Futures.inTurn(loop, batches, batch -> job.step(() -> work.apply(batch)))
                    .thenApply(_ -> !keys.isEmpty());
        });
    }

    /** Empties a node, and gives it the delayed flush that is pending, if there is one. */
    CompletableFuture<Result> flush(Job<?> job, ClusterMap map, int index) {
        RemoteNode node = node(map, index);
        return job.step(() -> contacts.takeAndFlush(node, 0))
                .thenCompose(flushed -> map.flushAtUnixMillis() <= loop.clock.unixMillis()
                        ? completedFuture(flushed)
                        : contacts.ask(
                                node,
                                Op.FLUSH,
                                "",
                                0,
                                exchange -> exchange.command.expiry =
                                        Expiry.atUnixMillis(map.flushAtUnixMillis() / 1000 * 1000)));
    }

    private RemoteNode node(ClusterMap map, int index) {
        return contacts.node(map.members().get(index).address());
    }
}
