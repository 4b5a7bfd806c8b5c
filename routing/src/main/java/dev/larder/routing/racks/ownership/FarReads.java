package dev.larder.routing.racks.ownership;

/**
 * Tells which keys are worth a local copy, from how often each version of a key is read from this rack before the next
 * appears. A copy costs less than one more read from afar, so it pays from the second read after it is made.
 *
 * <p>Keys share slots and threads do not lock: a wrong guess costs bytes, never correctness.
 */
final class FarReads {
    private static final int SLOT_BITS = 17;
    private static final int READS_OF_ONE_VERSION = 3;
    private static final float MEAN_READS_PER_VERSION = 2.5f;

    private final int[] positions = new int[1 << SLOT_BITS];
    private final int[] versions = new int[1 << SLOT_BITS];
    private final int[] reads = new int[1 << SLOT_BITS];
    private final float[] meanReads = new float[1 << SLOT_BITS];

    /** Counts a read, and says whether this version deserves a copy. */
    boolean count(long position, long cas) {
        int slot = ((int) position * 0x9E3779B9) >>> (Integer.SIZE - SLOT_BITS);
        int version = Long.hashCode(cas);
        if (positions[slot] != (int) position) {
            positions[slot] = (int) position;
            meanReads[slot] = 0;
            reads[slot] = 0;
        } else if (versions[slot] != version) {
            meanReads[slot] += (Math.min(reads[slot], 16) - meanReads[slot]) / 4;
            reads[slot] = 0;
        }
        versions[slot] = version;
        reads[slot] = Math.min(reads[slot] + 1, 1 << 20);
        return reads[slot] >= READS_OF_ONE_VERSION || meanReads[slot] >= MEAN_READS_PER_VERSION;
    }
}
