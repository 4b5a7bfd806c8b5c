package dev.larder.routing.remote;

/**
 * A lower bound on the monotonic clock of one run of a server. A reply that shows its clock was written before it
 * arrived, and from then on that clock runs at nearly the rate of ours.
 */
public final class NodeClock {
    /** Two clocks may differ by one part in this many. */
    private static final int DRIFT_DIVISOR = 100;

    /** Both clocks count whole milliseconds. */
    private static final int ROUNDING_MILLIS = 2;

    public final long incarnation;

    private long nodeMillis;
    private long ownMillis;

    NodeClock(long incarnation, long nodeMillis, long ownMillis) {
        this.incarnation = incarnation;
        this.nodeMillis = nodeMillis;
        this.ownMillis = ownMillis;
    }

    /** How long to wait so that this time has surely passed on another process's clock. */
    public static long surely(long millis) {
        return millis + millis / DRIFT_DIVISOR + ROUNDING_MILLIS;
    }

    /** A reply that was long on its way says little, so the old bound stays if it is better and the reply allows it. */
    public void observe(long shownMillis, long askedAtMillis, long nowMillis) {
        long old = atLeast(nowMillis);
        if (shownMillis > old || old > shownMillis + surely(nowMillis - askedAtMillis)) {
            nodeMillis = shownMillis;
            ownMillis = nowMillis;
        }
    }

    /** What the server's clock will have reached when ours shows this time. It is never 0, which means no deadline. */
    public long atLeast(long atOwnMillis) {
        long elapsed = atOwnMillis - ownMillis;
        return Math.max(1, nodeMillis + elapsed - Math.abs(elapsed) / DRIFT_DIVISOR - ROUNDING_MILLIS);
    }

    public long ageMillis(long nowMillis) {
        return nowMillis - ownMillis;
    }
}
