package dev.larder.routing.pool;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.Route;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** The commands that go to every node. */
public final class Fanout {
    private static final int NODE_POSITION_BITS = 40;

    private Fanout() {}

    /** Where a scan goes on if it leaves the rest of the node at this position out. */
    public static long nextNode(long position) {
        return ((position >>> NODE_POSITION_BITS) + 1) << NODE_POSITION_BITS;
    }

    /** A scan goes to the nodes in turn. Anything else goes to all at once, and fails if one of them does. */
    public static void execute(List<? extends Route> nodes, Exchange exchange) {
        if (exchange.command.op == Op.SCAN) {
            scan(nodes, exchange);
            return;
        }
        askAll(nodes, exchange.command, first -> {
            if (exchange.command.op == Op.FLUSH
                    && exchange.command.expiry <= 0
                    && first.stream().anyMatch(result -> result.flags == LinkFormat.HAS_COPIES)
                    && first.stream().noneMatch(result -> result.status.isError())) {
                askAll(nodes, exchange.command, second -> completeWithFirstFailure(exchange, second));
            } else {
                completeWithFirstFailure(exchange, first);
            }
        });
    }

    public static void completeWithFirstFailure(Exchange exchange, List<Result> results) {
        results.stream()
                .filter(result -> result.status.isError())
                .findFirst()
                .ifPresent(failure -> exchange.result.fail(failure.status, failure.message));
        exchange.complete();
    }

    static void askAll(List<? extends Route> nodes, Command command, Consumer<List<Result>> then) {
        var results = new ArrayList<Result>();
        var missing = new AtomicInteger(nodes.size());
        if (nodes.isEmpty()) {
            then.accept(results);
        }
        for (Route node : nodes) {
            var part = new Exchange(done -> {
                if (missing.decrementAndGet() == 0) {
                    then.accept(results);
                }
            });
            results.add(part.result);
            part.command.copyFrom(command);
            node.send(part);
        }
    }

    /** A position is a node's index above a position on that node. */
    private static void scan(List<? extends Route> nodes, Exchange exchange) {
        long index = exchange.command.number >>> NODE_POSITION_BITS;
        if (index >= nodes.size()) {
            exchange.complete();
            return;
        }
        var page = new Exchange(done -> {
            Result result = exchange.result;
            result.fail(done.result.status, done.result.message);
            result.listed = done.result.listed.stream()
                    .filter(item -> !OwnKeys.isOwn(item.key()))
                    .toList();
            long nextIndex = done.result.number == 0 ? (index + 1) % nodes.size() : index;
            result.size = done.result.size;
            result.number = (nextIndex << NODE_POSITION_BITS) | done.result.number;
            exchange.complete();
        });
        page.command.op = Op.SCAN;
        page.command.number = exchange.command.number & ((1L << NODE_POSITION_BITS) - 1);
        page.command.initial = exchange.command.initial;
        page.command.text = exchange.command.text;
        nodes.get((int) index).send(page);
    }
}
