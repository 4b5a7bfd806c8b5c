package dev.larder.routing.racks.request;

import dev.larder.routing.pool.SinglePool;

/** A rack's pool, or the directory's, as one event loop uses it. */
public record Rack(int index, String name, SinglePool pool) {

    /**
     * Nodes count their CAS tokens alike, so one rack's would soon match in another. This is added to tell them apart,
     * and stays below what an adaptive pool adds for each node.
     */
    public long casOffset() {
        return (long) index << 34;
    }
}
