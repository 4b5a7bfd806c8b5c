package dev.larder.simulation.checks;

import dev.larder.placement.Ring;
import dev.larder.routing.pool.Generation;
import dev.larder.routing.pool.MapFollower;
import dev.larder.routing.remote.Link;
import java.util.List;

/** No two event loops that may serve send one key straight to different nodes. */
public final class OneOwner {
    private static final int POSITIONS = 64;

    private OneOwner() {}

    /** {@code loops} are those of one pool, in the routers that are running. */
    public static void check(List<MapFollower> loops) {
        List<Generation> serving = loops.stream()
                .filter(loop ->
                        !loop.nodes().isEmpty() && loop.current().view.permit().holdsAt(loop.loop.clock.nowMillis()))
                .map(MapFollower::current)
                .toList();
        for (Generation other : serving) {
            Generation first = serving.getFirst();
            for (long position = 0;
                    first.view.epoch() != other.view.epoch() && position < Ring.SIZE;
                    position += Ring.SIZE / POSITIONS) {
                String one = nodeAt(first, position);
                String two = nodeAt(other, position);
                if (one != null && two != null && !one.equals(two)) {
                    throw new Violation(
                            "two owners of a key",
                            one + " in epoch " + first.view.epoch(),
                            two + " in epoch " + other.view.epoch());
                }
            }
        }
    }

    private static String nodeAt(Generation generation, long position) {
        return generation.route(position) instanceof Link link && link.node.holdsKeys()
                ? link.node.address().name()
                : null;
    }
}
