package dev.larder.routing.pool;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.Route;
import dev.larder.routing.link.NodeLink;
import java.util.List;
import java.util.Map;

/** Takes the routers' claim on a node out of that node's statistics, so that a client sees what it did itself. */
final class OwnFigures {
    private static final byte[] CLAIM = OwnKeys.CLAIM.getBytes(ISO_8859_1);

    private static final Map<String, String> CLASS_COUNTS = Map.of("items", "items:1:number", "slabs", "1:used_chunks");

    private OwnFigures() {}

    static Route subtracting(Route route) {
        if (!(route instanceof NodeLink link)) {
            return route;
        }
        return exchange -> {
            if (exchange.command.text.equals("reset")) {
                link.node.ownWrites.set(0);
            }
            String group = exchange.command.text;
            // A Larder node has one slab class. Which of memcached's holds the claim is not known here.
            String count = group.isEmpty() ? "curr_items" : link.node.isMemcached ? null : CLASS_COUNTS.get(group);
            if (count != null) {
                boolean[] claimed = {false};
                int inspect = Options.INSPECT | Options.NO_BUMP;
                link.send(Route.own(
                        Op.GET, CLAIM, CLAIM.length, inspect, claim -> claimed[0] = claim.status == Status.OK));
                exchange.observer = answered -> {
                    subtract(answered.result, count, claimed[0] ? 1 : 0);
                    for (String writes : List.of("cmd_set", "total_items", "1:cmd_set")) {
                        subtract(answered.result, writes, link.node.ownWrites.get());
                    }
                    answered.complete();
                };
            }
            link.send(exchange);
        };
    }

    private static void subtract(Result node, String name, long amount) {
        if (node.figure(name) > 0) {
            node.stats.put(name, Long.toString(Math.max(0, node.figure(name) - amount)));
        }
    }
}
