package dev.larder.net.runtime;

/**
 * Judges whether a loop's clients can spare a {@link Coalescer}'s pause. They can when requests come so thick that a
 * pause gathers several events, and yet each client's come so far apart that the pause is little of the time between
 * them. A few clients that each wait for one reply after another never qualify, however fast they are.
 */
public final class CoalescingPolicy {
    /** With the 50 µs of slack that Linux gives a timer. */
    static final long PAUSE_NANOS = 60_000;

    static final int REVIEW_ARRIVALS = 256;

    private static final long HURRIED_NANOS = 8 * PAUSE_NANOS;

    private long reviewedAtNanos;
    private int arrivals;
    private int hurriedArrivals;
    private boolean canWait;

    /** {@code previousNanos} is when the same client's last bytes arrived. */
    public void arrived(long nowNanos, long previousNanos) {
        hurriedArrivals += nowNanos - previousNanos < HURRIED_NANOS ? 1 : 0;
        if (++arrivals == REVIEW_ARRIVALS) {
            canWait = nowNanos - reviewedAtNanos < arrivals * PAUSE_NANOS && hurriedArrivals < arrivals / 4;
            reviewedAtNanos = nowNanos;
            arrivals = 0;
            hurriedArrivals = 0;
        }
    }

    public boolean canWait() {
        return canWait;
    }
}
