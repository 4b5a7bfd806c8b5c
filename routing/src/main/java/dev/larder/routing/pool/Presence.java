package dev.larder.routing.pool;

/**
 * Whether a rack, or a node of a fixed partition, takes part in its scheme. Between {@link #IN} and {@link #OUT} there
 * is always {@link #CHANGING}, for so long that no process acts on the one while another acts on the other.
 */
public enum Presence {
    /** Reads may use it, so every write must reach it. */
    IN,
    /** It may be neither used nor passed by. */
    CHANGING,
    /** It counts as empty, and is flushed before it is used again. */
    OUT
}
