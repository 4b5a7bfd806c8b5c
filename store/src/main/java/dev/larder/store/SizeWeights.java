package dev.larder.store;

/**
 * Says how many reads an item must have had to be spared by one pass of eviction. A miss costs the same whatever the size, so
 * an item should earn its hits in proportion to the memory that it takes. One near the mean size needs one read, as in plain
 * S3-FIFO. One thread owns an instance.
 */
final class SizeWeights {
    /** Sizes within this factor of the mean count as equal. */
    private static final double EQUAL_WITHIN = 4.0 / 3;
    /** Its multiples spread evenly between 0 and 1, so fractions of a read are rounded fairly without a random number. */
    private static final double GOLDEN_RATIO = 0.6180339887498949;

    /** However small an item is, it cannot stay for long without being read. */
    private static final double FEWEST_READS = 0.25;

    private static final int ONE_REMEMBERED_IN = 4;

    private double rounding;
    private int farShort;

    int readsNeeded(double multipleOfMeanSize) {
        double reads = Math.clamp(1.0, multipleOfMeanSize / EQUAL_WITHIN, multipleOfMeanSize * EQUAL_WITHIN);
        rounding += GOLDEN_RATIO - (rounding + GOLDEN_RATIO >= 1 ? 1 : 0);
        return (int) Math.min(Item.MAX_FREQUENCY, Math.max(FEWEST_READS, reads) + rounding);
    }

    /**
     * Whether an evicted item enters the main queue if it is stored again soon, which counts as one more read. A few of those
     * that lacked more do so too, or large items could never displace small ones that nobody reads any more.
     */
    boolean isRemembered(int readsShort) {
        return readsShort <= 1 || ++farShort % ONE_REMEMBERED_IN == 0;
    }
}
