package dev.larder.routing.racks.ownership;

/** What the event loops of a process share to choose where items and copies go. A wrong hint costs only traffic. */
public final class OwnershipHints {
    final FarReads farReads = new FarReads();

    /** The place of the rack that takes new keys while the own one is full, or -1. */
    volatile int overflowIndex = -1;
}
