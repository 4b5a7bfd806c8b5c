package dev.larder.node.backups;

import dev.larder.placement.Backups;
import dev.larder.protocol.FencingToken;
import dev.larder.routing.assignment.Assignment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An assignment, ready for use: each position's role, and the feed for each copy. It never changes. */
final class Plan {
    final Assignment assignment;

    /** One for each of the assignment's peers. */
    final List<Feed> feeds;

    /**
     * The token of the items that are sent. While keys are being handed over it has the epoch before, so that the floor of the map which gives them a new owner fences this one.
     */
    final FencingToken token;

    /** Whether the map counts on this run of the node, so that it has to mind which keys are its own. */
    final boolean isBinding;

    private final long[] starts;

    Plan(Assignment assignment, List<Feed> feeds) {
        this.assignment = assignment;
        this.feeds = feeds;
        FencingToken map = assignment.token();
        token = assignment.handing() ? new FencingToken(map.cluster(), map.epoch() - 1, map.floor()) : map;
        isBinding = assignment.run() != 0;
        starts = assignment.spans().stream().mapToLong(Assignment.Span::start).toArray();
    }

    Assignment.Span at(long position) {
        int found = Arrays.binarySearch(starts, position);
        return assignment.spans().get(found >= 0 ? found : -found - 2);
    }

    /** The copy of that span which the feed keeps, or null. */
    Backups.@Nullable Copy copyBy(Feed feed, Assignment.Span span) {
        for (Backups.Copy copy : span.copies()) {
            if (feeds.get(copy.node()) == feed) {
                return copy;
            }
        }
        return null;
    }

    /** Where what the node holds begins and ends. */
    List<Long> borders() {
        var borders = new ArrayList<Long>();
        for (Assignment.Span span : assignment.spans()) {
            if ((span.role() != Assignment.Role.NONE) == (borders.size() % 2 == 0)) {
                borders.add(span.start());
            }
        }
        return borders;
    }

    /** How long a write waits for its copies. It is less than a router waits before it suspects this node. */
    long patienceMillis() {
        return Math.max(400, assignment.settings().timeoutMillis() * 2 / 5);
    }
}
