package dev.larder.router.insight;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Command;
import dev.larder.protocol.Listed;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.routing.Route;
import dev.larder.routing.pool.Fanout;
import dev.larder.routing.pool.NodesBackend;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Lists the first items of every node. Nodes list in the order of a hash, so those are a fair sample, and a small node is
 * listed whole. It runs on the backend's loop.
 */
final class Census {
    /** Some items of one node, each of which stands for {@code weight} like it. */
    record Part(List<Listed> items, double weight) {}

    private static final int PAGE_ITEMS = 1000;
    private static final int ITEMS_IN_ALL = 60_000;

    final List<Part> parts = new ArrayList<>();

    /** Why a node is left out, or null. */
    @Nullable
    String failure;

    private final NodesBackend nodes;
    private final int itemsPerNode;
    private final Command scan = new Command();
    private List<Listed> listed = new ArrayList<>();

    private Census(NodesBackend nodes, int nodeCount) {
        this.nodes = nodes;
        itemsPerNode = Math.max(PAGE_ITEMS, ITEMS_IN_ALL / Math.max(3, nodeCount));
        scan.op = Op.SCAN;
        scan.initial = PAGE_ITEMS;
    }

    static CompletableFuture<Census> take(Loop loop, NodesBackend nodes, int nodeCount) {
        var census = new Census(nodes, nodeCount);
        return Futures.repeat(loop, () -> Route.ask(census.nodes, census.scan).thenApply(census::add))
                .thenApply(_ -> census);
    }

    private boolean add(Result page) {
        listed.addAll(page.listed);
        failure = page.status.isError() ? page.message : failure;
        long nextNode = Fanout.nextNode(scan.number);
        boolean nodeEnded = page.number == 0 || page.number >= nextNode;
        // A node of an older version does not tell how far it has come.
        boolean enough = !nodeEnded && listed.size() >= itemsPerNode;
        if (nodeEnded || enough) {
            parts.add(new Part(listed, enough && page.size > 0 ? (double) Result.WHOLE_SCAN / (double) page.size : 1));
            listed = new ArrayList<>();
        }
        scan.number = enough ? nextNode : page.number;
        return scan.number != 0;
    }
}
