package dev.larder.routing;

/**
 * How nodes are spoken to.
 *
 * @param timeoutMillis how long a command may wait for its node
 * @param missIfUnavailable whether a read of a node that does not answer is a miss, or else an error
 */
public record LinkSettings(long timeoutMillis, boolean missIfUnavailable) {}
