package dev.larder.node.backups;

import dev.larder.placement.Backups;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Ring;
import dev.larder.protocol.FencingToken;
import dev.larder.routing.assignment.Assignment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An assignment, ready for use: each position's role, and the feed for each copy. It never changes. */
final class Plan {
    private static final int PART_SHIFT = 20;

    final Assignment assignment;

    /** One for each of the assignment's peers. */
    final List<Feed> feeds;

    /**
     * The token of the items that are sent. While keys are being handed over it has the epoch before, so that the floor of the map which gives them a new owner fences this one.
     */
    final FencingToken token;

    /** Whether the map counts on this run of the node, so that it has to mind which keys are its own. */
    final boolean isBinding;

    private final KeyHasher hasher;

    /** Where each span begins, and where the ring ends. */
    private final long[] starts;

    /** For each of the ring's equal parts, the span in which it begins. A binary search would mispredict at every step. */
    private final int[] firstSpans = new int[(int) (Ring.SIZE >>> PART_SHIFT)];

    private final boolean[] catchingUp;

    Plan(Assignment assignment, List<Feed> feeds) {
        this.assignment = assignment;
        this.feeds = feeds;
        hasher = KeyHasher.standard(assignment.settings().hashTags());
        FencingToken map = assignment.token();
        token = assignment.handing() ? new FencingToken(map.cluster(), map.epoch() - 1, map.floor()) : map;
        isBinding = assignment.run() != 0;
        List<Assignment.Span> spans = assignment.spans();
        starts = new long[spans.size() + 1];
        catchingUp = new boolean[spans.size()];
        starts[spans.size()] = Ring.SIZE;
        for (int i = spans.size() - 1; i >= 0; i--) {
            starts[i] = spans.get(i).start();
            catchingUp[i] = !spans.get(i).copies().stream().allMatch(Backups.Copy::isComplete);
            Arrays.fill(firstSpans, partFrom(starts[i]), partFrom(starts[i + 1]), i);
        }
    }

    private static int partFrom(long position) {
        return (int) Math.ceilDiv(position, 1L << PART_SHIFT);
    }

    private int indexAt(long position) {
        int index = firstSpans[(int) (position >>> PART_SHIFT)];
        while (starts[index + 1] <= position) {
            index++;
        }
        return index;
    }

    /** Whether a copy of this position is not complete yet. */
    boolean isCatchingUp(long position) {
        return catchingUp[indexAt(position)];
    }

    long position(byte[] key, int length) {
        return hasher.position(key, length);
    }

    Assignment.Span at(long position) {
        return assignment.spans().get(indexAt(position));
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
