package dev.larder.routing.racks.request;

import dev.larder.routing.pool.SinglePool;

/** One event loop's way to a rack's pool, or to the directory's. */
public record Rack(int index, String name, SinglePool pool) {
    /** What may be expected of the node that holds a position. */
    public enum Standing {
        UP,
        /** It does not answer, but others may not have noticed, so no write may pass it by yet. */
        SILENT,
        /** Every process will flush it before using it again, so it counts as empty. */
        GONE,
        /** It is back, but others may still be passing it by, and their flushes are yet to come. */
        SETTLING
    }

    /**
     * Nodes count their CAS tokens alike, so one rack's would soon match in another. This is added to tell them apart,
     * and stays below what an adaptive pool adds for each node.
     */
    public long casOffset() {
        return (long) index << 34;
    }
}
