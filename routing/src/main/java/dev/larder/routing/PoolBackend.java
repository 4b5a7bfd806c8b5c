package dev.larder.routing;

import dev.larder.net.Backend;
import dev.larder.net.Exchange;
import dev.larder.net.Loop;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Ring;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.ValueSink;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** One event loop's way to a pool: a command with a key goes to its owner, and any other to every node. */
public final class PoolBackend implements Backend {
    private static final int NODE_POSITION_BITS = 40;

    private final Ring ring;
    private final KeyHasher hasher;
    private final NodeLink[] links;

    public PoolBackend(Pool pool, Loop loop) {
        ring = pool.partition().ring();
        hasher = pool.partition().hashers().get();
        links = pool.nodes().stream()
                .map(node -> new NodeLink(loop, node, pool.settings()))
                .toArray(NodeLink[]::new);
    }

    @Override
    public void prepare(Exchange first) {
        for (Exchange exchange = first; exchange != null; exchange = exchange.next()) {
            exchange.hash = hasher.position(exchange.command.key, exchange.command.keyLength);
        }
    }

    @Override
    public void execute(Exchange exchange) {
        if (exchange.command.op.hasKey()) {
            links[ring.owner(exchange.hash)].send(exchange);
            return;
        }
        if (exchange.command.op == Op.SCAN) {
            scan(exchange);
            return;
        }
        askAll(exchange.command, results -> {
            results.stream()
                    .filter(result -> result.status.isError())
                    .findFirst()
                    .ifPresent(failure -> exchange.result.fail(failure.status, failure.message));
            exchange.complete();
        });
    }

    @Override
    public ValueSink open(Exchange exchange) {
        return links[ring.owner(exchange.hash)].open(exchange);
    }

    /** The nodes are scanned one after another. A position is a node's index above a position on that node. */
    private void scan(Exchange exchange) {
        long index = exchange.command.number >>> NODE_POSITION_BITS;
        if (index >= links.length) {
            exchange.complete();
            return;
        }
        var page = new Exchange(done -> {
            Result result = exchange.result;
            result.fail(done.result.status, done.result.message);
            result.listed = done.result.listed;
            long nextIndex = done.result.number == 0 ? (index + 1) % links.length : index;
            result.number = (nextIndex << NODE_POSITION_BITS) | done.result.number;
            exchange.complete();
        });
        page.command.op = Op.SCAN;
        page.command.number = exchange.command.number & ((1L << NODE_POSITION_BITS) - 1);
        page.command.initial = exchange.command.initial;
        links[(int) index].send(page);
    }

    /** Sends a command without a key to every node, and hands over their results, in the nodes' order, once all are in. */
    public void askAll(Command command, Consumer<List<Result>> then) {
        var results = new ArrayList<Result>();
        var missing = new AtomicInteger(links.length);
        for (NodeLink link : links) {
            var part = new Exchange(done -> {
                if (missing.decrementAndGet() == 0) {
                    then.accept(results);
                }
            });
            results.add(part.result);
            part.command.copyFrom(command);
            link.send(part);
        }
    }

    @Override
    public void tick() {
        for (NodeLink link : links) {
            link.tick();
        }
    }

    @Override
    public void close() {
        for (NodeLink link : links) {
            link.close();
        }
    }
}
