package dev.larder.routing.link;

/**
 * Tracks whether a memcached may still have a backlog of writes that other routers have given up. It cannot refuse those, so newer commands must wait. A write sent now could be overtaken by
 * one of those, so nothing is sent from before any router's timeout until the node has had a moment to catch up.
 *
 * <p>A node is trusted on evidence: it has answered something that was sent lately. Waiting for an answer to be late
 * would not do, as a router that is paused along with its node asks nothing. Only the link's loop uses this.
 */
final class Stall {
    private static final int BACKLOG_MILLIS = 100;
    private static final int PROBE_MILLIS = 500;

    private final long lateMillis;
    private final long freshMillis;
    private long heardAtMillis;
    private long clearAtMillis = Long.MIN_VALUE;

    /** The connection's handshake, which has just ended, is the first evidence. */
    Stall(long timeoutMillis, long nowMillis) {
        heardAtMillis = nowMillis;

        lateMillis = timeoutMillis / 2;
        // With a short timeout, an ordinary hiccup of this process would cost commands their whole deadline.
        freshMillis = Math.max(PROBE_MILLIS, lateMillis + probeMillis(timeoutMillis));
    }

    /** The longest that a link may stay idle, if its evidence is to stay fresh. */
    static long probeMillis(long timeoutMillis) {
        return Math.min(PROBE_MILLIS, timeoutMillis / 4);
    }

    void answered(long sentAtMillis, long nowMillis) {
        if (lacksEvidence(nowMillis)) {
            suspect(nowMillis);
        }
        heardAtMillis = Math.max(heardAtMillis, sentAtMillis);
    }

    boolean lacksEvidence(long nowMillis) {
        return nowMillis - heardAtMillis > freshMillis;
    }

    boolean isLate(long sentAtMillis, long nowMillis) {
        return nowMillis - sentAtMillis > lateMillis;
    }

    void suspect(long nowMillis) {
        clearAtMillis = nowMillis + BACKLOG_MILLIS;
    }

    boolean holdsBack(long nowMillis) {
        if (lacksEvidence(nowMillis)) {
            suspect(nowMillis);
        }
        return nowMillis < clearAtMillis;
    }
}
