package dev.larder.node.backups;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Loop;
import dev.larder.routing.assignment.Assignment;
import dev.larder.store.Cursor;
import org.jspecify.annotations.Nullable;

/** Deletes the keys that the node's assignment does not give it, when the map says that it may have some. */
final class Purge {
    private final Holdings holdings;
    private final Loop loop;
    private final Pace pace;
    private final Cursor cursor;

    /** Counts the times that the node may have been left with such keys. A walk makes up for those before its start. */
    private volatile long soiled;

    private volatile long cleaned;
    private boolean walking;

    Purge(Holdings holdings, Loop loop) {
        this.holdings = holdings;
        this.loop = loop;
        pace = new Pace(loop);
        cursor = holdings.store.newCursor();
    }

    /** Called under the lock of the holdings, when the new plan is in force. */
    @SuppressWarnings("NonAtomicVolatileUpdate")
    void follow(@Nullable Plan old, Plan fresh) {
        if (fresh.assignment.dirty()
                && (old == null
                        || !old.assignment.dirty()
                        || !old.borders().equals(fresh.borders())
                        || old.token.cluster() != fresh.token.cluster())) {
            soiled++;
            loop.execute(() -> {
                if (!walking) {
                    begin();
                }
            });
        }
    }

    boolean isDone() {
        Plan plan = holdings.plan;
        return plan != null && plan.assignment.dirty() && cleaned == soiled;
    }

    private void begin() {
        walking = cleaned != soiled;
        if (walking) {
            step(new KeyWalk(holdings.store), soiled);
        }
    }

    private void step(KeyWalk walk, long count) {
        if (holdings.closed) {
            return;
        }
        Plan plan = requireNonNull(holdings.plan);
        walk.next(plan, loop.nowMillis, position -> plan.at(position).role() == Assignment.Role.NONE)
                .forEach(this::delete);
        if (walk.isOver()) {
            cleaned = count;
        }
        pace.then(Pace.ofSlice(plan), walk.isOver() || count != soiled ? this::begin : () -> step(walk, count));
    }

    /** The plan is read again under the key's lock, since the key may have just been given to this node. */
    private void delete(KeyWalk.Key key) {
        byte[] bytes = key.bytes();
        boolean found = cursor.open(bytes, bytes.length, holdings.store.hash(bytes, bytes.length), loop.nowMillis);
        try (cursor) {
            Plan plan = requireNonNull(holdings.plan);
            if (found
                    && plan.assignment.dirty()
                    && plan.at(plan.position(bytes, bytes.length)).role() == Assignment.Role.NONE) {
                cursor.remove();
            }
        }
    }
}
