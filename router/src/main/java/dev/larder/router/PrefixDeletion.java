package dev.larder.router;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Command;
import dev.larder.protocol.Listed;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.redis.Databases;
import dev.larder.protocol.text.Listings;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.Deployment;
import dev.larder.routing.Route;
import dev.larder.routing.pool.NodesBackend;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Gatherers;

/** Flushes a prefix. Where a node cannot do that itself, as a memcached cannot, the keys are listed and deleted. It runs on the backend's loop. */
final class PrefixDeletion {
    private static final int PAGE_ITEMS = 1000;
    private static final int DELETES_AT_ONCE = 200;
    private static final int MAX_PASSES = 8;

    private final Deployment deployment;
    private final NodesBackend pool;
    private final Loop loop;
    private final String prefix;
    private Result outcome = new Result();
    private int passes;

    /** How many passes in a row have ended under the epoch that the first of them began under. */
    private int steadyPasses;

    private PrefixDeletion(Deployment deployment, NodesBackend pool, Loop loop, String prefix) {
        this.deployment = deployment;
        this.pool = pool;
        this.loop = loop;
        this.prefix = prefix;
    }

    static CompletableFuture<Result> run(Deployment deployment, NodesBackend pool, Loop loop, Command flush) {
        var deletion = new PrefixDeletion(deployment, pool, loop, flush.text);
        return Route.ask(pool, flush).thenCompose(result -> {
            boolean unable =
                    result.status == Status.UNKNOWN_COMMAND || result.message.equals(MemcachedCodec.NEEDS_LARDER);
            // A listing under a rack scheme shows neither further replicas nor local copies.
            return unable && !deployment.scheme().usesRacks()
                    ? Futures.repeat(loop, deletion::pass).thenApply(_ -> deletion.outcome)
                    : completedFuture(result);
        });
    }

    /** A key may move from a node that is yet to be listed to one that has been. Under one epoch it moves only once. */
    private CompletableFuture<Boolean> pass() {
        Cluster cluster = deployment.cluster();
        long epoch = cluster.epoch();
        boolean moving = cluster.rings().stream().anyMatch(ring -> !ring.ring().equals(ring.target()));
        var scan = new Command();
        scan.op = Op.SCAN;
        scan.initial = PAGE_ITEMS;
        scan.text = Listings.PREFIXED + prefix;
        return Futures.repeat(
                        loop,
                        () -> Route.ask(pool, scan).thenCompose(page -> {
                            scan.number = page.number;
                            return delete(page).thenApply(_ -> scan.number != 0 && !outcome.status.isError());
                        }))
                .thenApply(_ -> {
                    steadyPasses = cluster.epoch() == epoch ? steadyPasses + 1 : 0;
                    boolean done = outcome.status.isError() || steadyPasses >= (moving ? 2 : 1);
                    if (!done && ++passes == MAX_PASSES) {
                        outcome.fail(Status.UNAVAILABLE, "the map keeps changing; try again");
                    }
                    return !done && passes < MAX_PASSES;
                });
    }

    private CompletableFuture<Void> delete(Result page) {
        noteFailure(page);
        List<List<Listed>> batches = page.listed.stream()
                .filter(item -> Databases.name(item.key()).startsWith(prefix))
                .gather(Gatherers.windowFixed(DELETES_AT_ONCE))
                .toList();
        return Futures.inTurn(
                loop,
                batches,
                batch -> outcome.status.isError()
                        ? Futures.done()
                        : Futures.each(batch, item -> {
                            var delete = new Command();
                            delete.op = Op.DELETE;
                            delete.key(item.key(), 0, item.key().length);
                            return Route.ask(pool, delete).thenApply(this::noteFailure);
                        }));
    }

    private Result noteFailure(Result step) {
        outcome = step.status.isError() ? step : outcome;
        return step;
    }
}
