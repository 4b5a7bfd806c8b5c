package dev.larder.placement;

import java.util.Locale;

/** Decides when to add a node or drain one, from the mean load of a node. It belongs to one thread. */
public final class Scaling {
    /**
     * The limits of scaling. Loads are requests per second on the mean node.
     *
     * @param sustainMillis how long load must stay past a threshold
     * @param coolDownMillis how long after one change the next may come
     */
    public record Settings(
            int minNodes, int maxNodes, double upAbove, double downBelow, long sustainMillis, long coolDownMillis) {}

    /** {@code change} is 1 to add, -1 to drain, or 0. */
    public record Verdict(int change, String reason) {
        static final Verdict STAY = new Verdict(0, "");
    }

    private int leaning;
    private long leaningSinceMillis;
    private long changedAtMillis = Long.MIN_VALUE / 2;

    public Verdict observe(Settings settings, long nowMillis, int nodes, double totalPerSecond) {
        double mean = totalPerSecond / Math.max(1, nodes);
        // Draining must not push the rest over the upper threshold, or the pool would swing.
        boolean spare = mean < settings.downBelow() && totalPerSecond / Math.max(1, nodes - 1) < settings.upAbove();
        int wanted = mean > settings.upAbove() && nodes < settings.maxNodes()
                ? 1
                : spare && nodes > settings.minNodes() ? -1 : 0;
        if (wanted != leaning) {
            leaning = wanted;
            leaningSinceMillis = nowMillis;
        }
        if (nowMillis - changedAtMillis < settings.coolDownMillis()) {
            return Verdict.STAY;
        }
        if (nodes < settings.minNodes() || nodes > settings.maxNodes()) {
            String reason = "%d nodes are outside the range of %d to %d"
                    .formatted(nodes, settings.minNodes(), settings.maxNodes());
            return change(nodes < settings.minNodes() ? 1 : -1, reason, nowMillis);
        }
        if (wanted == 0 || nowMillis - leaningSinceMillis < settings.sustainMillis()) {
            return Verdict.STAY;
        }
        String reason = String.format(
                Locale.ROOT,
                "the mean node has %.0f requests/s, %s %.0f for %d s",
                mean,
                wanted > 0 ? "above" : "below",
                wanted > 0 ? settings.upAbove() : settings.downBelow(),
                (nowMillis - leaningSinceMillis) / 1000);
        return change(wanted, reason, nowMillis);
    }

    private Verdict change(int direction, String reason, long nowMillis) {
        changedAtMillis = nowMillis;
        leaningSinceMillis = nowMillis;
        return new Verdict(direction, reason);
    }
}
