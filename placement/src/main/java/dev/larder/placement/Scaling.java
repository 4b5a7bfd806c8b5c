package dev.larder.placement;

import dev.larder.placement.sizing.Forecast;
import java.util.Locale;

/** Decides when to add a node or drain one, from the mean load of a node and from the miss curve. It belongs to one thread. */
public final class Scaling {
    /**
     * The limits of scaling. Loads are requests per second on the mean node.
     *
     * @param sustainMillis how long load must stay past a threshold
     * @param coolDownMillis how long after one change the next may come
     * @param targetHitRate 0 to go by the load alone
     */
    public record Settings(
            int minNodes,
            int maxNodes,
            double upAbove,
            double downBelow,
            long sustainMillis,
            long coolDownMillis,
            double targetHitRate) {}

    /** {@code change} is 1 to add, -1 to drain, or 0. With 0, a reason is news for the operator. */
    public record Verdict(int change, String reason) {
        static final Verdict STAY = new Verdict(0, "");
    }

    /** A smaller difference in the hit rate is within the forecast's error. */
    private static final double MARGIN = 0.005;

    /** The curve ends at this multiple of the memory. */
    private static final int REACH = 4;

    private int leaning;
    private long leaningSinceMillis;
    private long changedAtMillis = Long.MIN_VALUE / 2;
    private long reachableAtMillis = Long.MAX_VALUE;
    private boolean saidUnreachable;

    public Verdict observe(Settings settings, long nowMillis, int nodes, double totalPerSecond, Forecast forecast) {
        var memory = new Memory(settings, nodes, forecast);
        double mean = totalPerSecond / Math.max(1, nodes);
        // Draining must not push the rest over the upper threshold, or the pool would swing.
        boolean spare = mean < settings.downBelow()
                && totalPerSecond / Math.max(1, nodes - 1) < settings.upAbove()
                && (memory.isSpare() || totalPerSecond == 0);
        boolean busy = mean > settings.upAbove();
        boolean small = memory.nodesNeeded() > nodes && totalPerSecond > 0;
        int wanted = (busy || small) && nodes < settings.maxNodes() ? 1 : spare && nodes > settings.minNodes() ? -1 : 0;
        if (wanted != leaning) {
            leaning = wanted;
            leaningSinceMillis = nowMillis;
        }
        if (nowMillis - changedAtMillis < settings.coolDownMillis()) {
            return news(memory, nowMillis);
        }
        if (nodes < settings.minNodes() || nodes > settings.maxNodes()) {
            String reason = "%d nodes are outside the range of %d to %d"
                    .formatted(nodes, settings.minNodes(), settings.maxNodes());
            return change(nodes < settings.minNodes() ? 1 : -1, reason, nowMillis);
        }
        if (wanted == 0 || nowMillis - leaningSinceMillis < settings.sustainMillis()) {
            return news(memory, nowMillis);
        }
        if (wanted > 0 && !busy) {
            return change(wanted, memory.whyAdd(), nowMillis);
        }
        String reason = String.format(
                Locale.ROOT,
                "the mean node has %.0f requests/s, %s %.0f for %d s",
                mean,
                wanted > 0 ? "above" : "below",
                wanted > 0 ? settings.upAbove() : settings.downBelow(),
                (nowMillis - leaningSinceMillis) / 1000);
        return change(
                wanted,
                wanted < 0 && memory.counts() ? reason + ", and " + memory.hitRateOf(nodes - 1) : reason,
                nowMillis);
    }

    private Verdict change(int direction, String reason, long nowMillis) {
        changedAtMillis = nowMillis;
        leaningSinceMillis = nowMillis;
        return new Verdict(direction, reason);
    }

    /** Says once that the target is out of reach, when that has lasted. */
    private Verdict news(Memory memory, long nowMillis) {
        if (memory.nodesNeeded() >= 0) {
            reachableAtMillis = nowMillis;
            saidUnreachable = false;
        }
        reachableAtMillis = Math.min(reachableAtMillis, nowMillis);
        if (memory.nodesNeeded() >= 0
                || saidUnreachable
                || nowMillis - reachableAtMillis < memory.settings.sustainMillis()) {
            return Verdict.STAY;
        }
        saidUnreachable = true;
        return new Verdict(0, memory.whyUnreachable());
    }

    /** What the curve says of a pool of more or fewer nodes like the present ones. */
    private record Memory(Settings settings, int nodes, Forecast forecast) {
        boolean counts() {
            return settings.targetHitRate() > 0 && forecast.isKnown() && nodes > 0;
        }

        private double hitRate(int withNodes) {
            return 1 - forecast.missRatio((double) withNodes / nodes);
        }

        private int most() {
            return Math.max(nodes, Math.min(settings.maxNodes(), REACH * nodes));
        }

        /**
         * The fewest nodes, from the present number up, that would reach the target; -1 if none would. A curve that is
         * still rising at its end may reach it further on.
         */
        int nodesNeeded() {
            if (!counts()) {
                return nodes;
            }
            for (int more = nodes; more <= most(); more++) {
                if (hitRate(more) >= settings.targetHitRate()) {
                    return more;
                }
            }
            double lastDoubling = hitRate(most()) - hitRate(most() / 2);
            double doublingsLeft = Math.log((double) settings.maxNodes() / most()) / Math.log(2);
            return doublingsLeft > 0 && hitRate(most()) + doublingsLeft * lastDoubling >= settings.targetHitRate()
                    ? most() + 1
                    : -1;
        }

        /** Whether one node fewer would still reach the target, or would do as well as any size. */
        boolean isSpare() {
            return settings.targetHitRate() == 0
                    || (counts()
                            && hitRate(nodes - 1)
                                    >= Math.min(settings.targetHitRate() + MARGIN, hitRate(most()) - MARGIN));
        }

        String hitRateOf(int withNodes) {
            return String.format(
                    Locale.ROOT, "%d nodes would hit %.1f%% of reads", withNodes, 100 * hitRate(withNodes));
        }

        String whyAdd() {
            return String.format(
                    Locale.ROOT,
                    "the hit rate is %.1f%%, below the target of %.1f%%, and %s",
                    100 * hitRate(nodes),
                    100 * settings.targetHitRate(),
                    hitRateOf(Math.min(most(), nodesNeeded())));
        }

        String whyUnreachable() {
            return String.format(
                    Locale.ROOT,
                    "no size would reach the target hit rate of %.1f%%: %s, and --max-nodes is %d",
                    100 * settings.targetHitRate(),
                    hitRateOf(most()),
                    settings.maxNodes());
        }
    }
}
