package dev.larder.node.backups;

import dev.larder.net.runtime.Loop;

/** Spreads background work over time. Between two steps the loop always serves its sockets. */
final class Pace {
    /** Timers count whole milliseconds, so a step may make up for what the last few have lost. */
    private static final double SLACK_MILLIS = 2;

    private final Loop loop;
    private double spentUntilMillis;

    Pace(Loop loop) {
        this.loop = loop;
    }

    /** Runs the next step once the last one's allowance has passed. */
    void then(double spentSeconds, Runnable next) {
        spentUntilMillis = Math.max(spentUntilMillis, loop.nowMillis - SLACK_MILLIS) + 1000 * spentSeconds;
        long pauseMillis = (long) spentUntilMillis - loop.nowMillis;
        if (pauseMillis > 0) {
            loop.schedule(pauseMillis, next);
        } else {
            loop.afterPoll(next);
        }
    }

    /** The time that one slice of a {@link KeyWalk} is allowed. Looking at a key costs far less than moving it. */
    static double ofSlice(Plan plan) {
        return KeyWalk.SLICE_ITEMS
                / Math.max(1_000_000, 20 * plan.assignment.settings().keysPerSecond());
    }
}
