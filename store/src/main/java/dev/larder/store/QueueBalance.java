package dev.larder.store;

/**
 * The small queue's share of memory. As in ARC (Megiddo and Modha), a queue grows when a key that it evicted is stored
 * again. Updates race; a lost one does not matter.
 *
 * <p>On real traces S3-FIFO's fixed tenth is hard to beat, so the main queue's regrets weigh more, and the share leaves
 * its floor only for loads that read an item once, long after they wrote it.
 */
final class QueueBalance {
    private static final double MIN_SHARE = 0.1;
    private static final double MAX_SHARE = 0.9;
    private static final double MAIN_REGRET_WEIGHT = 8;

    private volatile double smallShare = MIN_SHARE;

    double smallShare() {
        return smallShare;
    }

    /** {@code itemShare} is the part of the cache that one item takes. */
    void regret(Ghosts.Origin origin, double itemShare) {
        double change = origin == Ghosts.Origin.SMALL ? itemShare : -MAIN_REGRET_WEIGHT * itemShare;
        double share = Math.clamp(smallShare + change, MIN_SHARE, MAX_SHARE);
        smallShare = share;
    }
}
