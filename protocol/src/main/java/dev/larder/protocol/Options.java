package dev.larder.protocol;

/** The bits of {@link Command#options}. They are part of the link format. */
public final class Options {
    public static final int WANT_VALUE = 1;
    /** The reply reports TTL, size or history, which memcached's classic commands do not give. */
    public static final int WANT_DETAILS = 1 << 1;
    /** The read does not count for eviction, nor as the last access. */
    public static final int NO_BUMP = 1 << 2;
    /** The read is in no statistic. */
    public static final int INSPECT = 1 << 3;
    /** The client understands stale items and the right to refill one, so it may be given that right. */
    public static final int LEASES = 1 << 4;
    /** {@link Command#expiry} replaces that of an existing item. */
    public static final int TOUCH = 1 << 5;
    /** A miss creates the item, with {@link Command#vivifyExpiry}. */
    public static final int VIVIFY = 1 << 6;
    /** The client may refill an item that expires before {@link Command#recacheExpiry}. */
    public static final int RECACHE = 1 << 7;

    public static final int COMPARE_CAS = 1 << 8;
    /** The item takes {@link Command#newCas} as its token. */
    public static final int SET_CAS = 1 << 9;
    /** Marks the item stale: in place of deleting it, or of refusing a write with an older token. */
    public static final int INVALIDATE = 1 << 10;
    /** A delete empties the item and keeps it. */
    public static final int KEEP_ITEM = 1 << 11;

    // Meta flags act in the order they are written.
    public static final int TTL_BEFORE_TOUCH = 1 << 12;
    public static final int TTL_BEFORE_VIVIFY = 1 << 13;
    public static final int RECACHE_BEFORE_TOUCH = 1 << 14;
    public static final int VIVIFY_BEFORE_TOUCH = 1 << 15;

    /** The value was over the limit and has been thrown away. */
    public static final int OVERSIZED = 1 << 16;
    /** If the write is refused for its size, the old value goes too, as the client meant to replace it. */
    public static final int DROP_IF_REFUSED = 1 << 17;

    /** A write leaves the item's deadline as it is. */
    public static final int KEEP_TTL = 1 << 18;
    /** A read wants the bytes from {@link Command#initial} to {@link Command#number}, as Redis's GETRANGE counts. */
    public static final int RANGE = 1 << 19;
    /** If the node does not answer, this read is an error and never a miss. */
    public static final int STRICT = 1 << 20;

    /** The value is not in the command. It follows as {@link Frames}. */
    public static final int STREAMED = 1 << 21;
    /** Others wait behind this read, so a bulky value is not to be sent: the answer is {@link Status#BULKY}. */
    public static final int SHARED_LINK = 1 << 22;

    /** The reply to this write shows no CAS token, so a node need not tell one. */
    public static final int NO_TOKEN = 1 << 23;
    /** A flush that the routing layer sends to clean a node. It leaves a client's delayed flush pending. */
    public static final int CLEANING = 1 << 24;

    /** The request is followed by its {@linkplain Command#deadlineMillis deadline}. Only the link's codec sets this. */
    public static final int DEADLINE = 1 << 25;

    /** The node is to belong to the cluster of the command's token from now on. */
    public static final int TAKE_OVER = 1 << 26;

    /** If this write fails, its key is not deleted later. By then the item may be another writer's lock. */
    public static final int KEEP_IF_FAILED = 1 << 27;

    /** This {@code add} is a router's copy of an item. Even a memcached must not take it late. */
    public static final int COPY = 1 << 28;

    /** An owner sends this state of a key to a node that holds a copy. {@code LinkFormat} says what its numbers mean. */
    public static final int BACKUP = 1 << 29;

    /** The owner answers this read once it has sent the key's state to every copy, as it does for a write. */
    public static final int RESEND = 1 << 30;

    /** The client speaks RESP. So it sees collections, and its flush is of the database {@link Command#number}, unless that is negative. */
    public static final int REDIS = 1 << 31;

    private Options() {}
}
