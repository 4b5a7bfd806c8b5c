package dev.larder.node.backups;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Loop;
import dev.larder.placement.Backups;
import dev.larder.routing.assignment.Assignment;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Walks the store for the copies that have just begun, and hands their keys to the feeds within the budget for moves. */
final class CatchUps {
    private record Target(Feed feed, CatchUp catchUp) {}

    private final Holdings holdings;
    private final Loop loop;
    private final Pace pace;
    private final ArrayDeque<KeyWalk.Key> found = new ArrayDeque<>();

    /** Set while a feed is too full. Whoever clears it takes the next step. */
    private final AtomicBoolean waitsForRoom = new AtomicBoolean();

    private final List<Target> targets = new ArrayList<>();
    private @Nullable KeyWalk walk;

    CatchUps(Holdings holdings, Loop loop) {
        this.holdings = holdings;
        this.loop = loop;
        pace = new Pace(loop);
    }

    /** Any thread may call, when the plan has changed. */
    void wake() {
        loop.execute(() -> {
            if (walk == null) {
                begin();
            } else {
                resume(loop);
            }
        });
    }

    /** Any thread may call. */
    void resume(Loop caller) {
        if (waitsForRoom.get() && waitsForRoom.compareAndSet(true, false)) {
            loop.soon(caller, this::step);
        }
    }

    /** Copies that begin during a walk wait for the next one. */
    private void begin() {
        // A feed hears of a catch-up just before its plan is in force. The lock keeps a walk from beginning in between.
        synchronized (holdings) {
            targets.clear();
            for (Feed feed : requireNonNull(holdings.plan).feeds) {
                feed.unwalked().forEach(catchUp -> targets.add(new Target(feed, catchUp)));
            }
        }
        found.clear();
        walk = targets.isEmpty() ? null : new KeyWalk(holdings.store);
        if (walk != null) {
            loop.afterPoll(this::step);
        }
    }

    private void step() {
        if (holdings.closed) {
            return;
        }
        Plan plan = requireNonNull(holdings.plan);
        KeyWalk going = requireNonNull(walk);
        boolean haveRoom = true;
        for (int i = targets.size() - 1; i >= 0; i--) {
            Target target = targets.get(i);
            if (plan.feeds.contains(target.feed) && target.feed.isUnwalked(target.catchUp)) {
                haveRoom &= target.feed.hasRoom();
            } else {
                targets.remove(i);
            }
        }
        if (targets.isEmpty() || (going.isOver() && found.isEmpty())) {
            targets.forEach(target -> target.feed.walked(target.catchUp));
            begin();
        } else if (!haveRoom) {
            waitsForRoom.set(true);
            loop.schedule(Loop.TICK_MILLIS, () -> resume(loop));
        } else {
            boolean looks = found.isEmpty();
            if (looks) {
                found.addAll(going.next(plan, loop.nowMillis, plan::isCatchingUp));
            }
            pace.then(Math.max(looks ? Pace.ofSlice(plan) : 0, hand(plan)), this::step);
        }
    }

    /** Hands on up to 50 ms' worth of the keys that were found, and returns the seconds that they are allowed. */
    private double hand(Plan plan) {
        Assignment.Settings limits = plan.assignment.settings();
        double seconds = 0;
        while (!found.isEmpty() && seconds < 0.05) {
            KeyWalk.Key key = found.remove();
            Assignment.Span span = plan.at(key.position());
            for (Target target : targets) {
                Backups.Copy copy = plan.copyBy(target.feed, span);
                if (copy != null && copy.since() == target.catchUp.since) {
                    target.feed.add(loop, new Shipment(key.bytes(), key.position(), null, target.catchUp, false));
                    seconds += Math.max(1 / limits.keysPerSecond(), key.valueBytes() / limits.bytesPerSecond());
                }
            }
        }
        return seconds;
    }
}
