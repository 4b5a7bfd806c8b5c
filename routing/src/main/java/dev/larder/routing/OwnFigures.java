package dev.larder.routing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import java.util.Map;

/** Takes the routers' claim on a node out of that node's statistics, so that a client sees what it did itself. */
final class OwnFigures {
    private static final byte[] CLAIM = OwnKeys.CLAIM.getBytes(ISO_8859_1);

    private OwnFigures() {}

    static Route subtracting(Route route) {
        if (!(route instanceof NodeLink link)) {
            return route;
        }
        return exchange -> {
            if (exchange.command.text.equals("reset")) {
                link.node.ownWrites.set(0);
            }
            if (exchange.command.text.isEmpty()) {
                boolean[] claimed = {false};
                int inspect = Options.INSPECT | Options.NO_BUMP;
                link.send(Route.own(
                        Op.GET, CLAIM, CLAIM.length, inspect, claim -> claimed[0] = claim.status == Status.OK));
                exchange.observer = answered -> {
                    subtract(answered.result.stats, "curr_items", claimed[0] ? 1 : 0);
                    subtract(answered.result.stats, "cmd_set", link.node.ownWrites.get());
                    subtract(answered.result.stats, "total_items", link.node.ownWrites.get());
                    answered.complete();
                };
            }
            link.send(exchange);
        };
    }

    private static void subtract(Map<String, String> stats, String name, long amount) {
        String figure = stats.get(name);
        if (figure != null && figure.matches("\\d{1,18}")) {
            stats.put(name, Long.toString(Math.max(0, Long.parseLong(figure) - amount)));
        }
    }
}
