package dev.larder.node.backups;

import org.jspecify.annotations.Nullable;

/**
 * A key whose present state must still be sent to another node. The state is read when it is sent, so sending it again is always safe.
 *
 * @param key null for a marker, which only waits for what was sent before it
 * @param waiter the command to answer once the node has it, or null
 * @param catchUp the copy that is not complete until then, or null
 * @param optional whether it only keeps a key from being evicted, and so may be dropped
 */
record Shipment(
        byte @Nullable [] key,
        long position,
        Forwarder.@Nullable Waiter waiter,
        @Nullable CatchUp catchUp,
        boolean optional) {
    /** What it counts for in a queue, so that long keys cannot take much memory. */
    int weight() {
        return key == null ? 1 : 1 + key.length / 128;
    }

    static Shipment marker(Forwarder.Waiter waiter) {
        return new Shipment(null, 0, waiter, null, false);
    }
}
