package dev.larder.protocol;

/**
 * Says by which map a command was routed, so that a node can refuse one whose router has been left behind.
 *
 * @param cluster a hash of the map's cluster id, never 0
 * @param floor an epoch that every router had taken up, or had been expelled for missing, when the map was published
 */
public record FencingToken(long cluster, long epoch, long floor) {
    public static final String OTHER_CLUSTER = "the node belongs to another cluster";
    public static final String OLD_EPOCH = "the node has seen a newer map than this router has";

    /** The node has refused a direct client's command and has done nothing, so the command can go through a router. */
    public static final String NOT_DIRECT = "the node does not take this command from a client";

    /** A client's token is good for one epoch and one run of one node, and raises no floor. The run stands there, negated. */
    public static FencingToken direct(long cluster, long epoch, long run) {
        return new FencingToken(cluster, epoch, -run);
    }

    public boolean isDirect() {
        return floor < 0;
    }
}
