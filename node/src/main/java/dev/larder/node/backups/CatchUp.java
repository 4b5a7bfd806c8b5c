package dev.larder.node.backups;

/** The copies on one other node that began in one epoch. Their {@link Feed}'s lock guards the fields. */
final class CatchUp {
    final long since;

    /** Every key has been handed to the feed. From now on, writes wait for this copy as for a complete one. */
    boolean walked;

    /** It has fallen too far behind, and can never be complete. */
    boolean broken;

    /** The shipments that no command waits for, and that have not arrived. */
    int owed;

    long keys;
    long bytes;

    CatchUp(long since) {
        this.since = since;
    }
}
