package dev.larder.store;

/**
 * A store's figures. They are read while it runs, so they need not agree with each other exactly.
 *
 * @param liveBytes items with their headers, without the index
 * @param usedBytes every page in use, whatever it holds
 * @param heldBytes memory under uploads and readers of big values
 */
public record StoreStats(
        long items,
        long liveBytes,
        long deadBytes,
        long indexBytes,
        long usedBytes,
        long heldBytes,
        long limitBytes,
        long stored,
        long evicted,
        long evictedUnfetched,
        long expired,
        long expiredUnfetched,
        long flushed) {}
