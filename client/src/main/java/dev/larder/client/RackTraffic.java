package dev.larder.client;

/** Requests to nodes, and the bytes of those and their replies, since the client was made. */
public record RackTraffic(
        long requestsWithinRack, long requestsAcrossRacks, long bytesWithinRack, long bytesAcrossRacks) {}
