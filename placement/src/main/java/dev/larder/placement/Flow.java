package dev.larder.placement;

/**
 * The requests that cost the same under every scheme: one type, one place of the key's owner, one dealing with copies.
 *
 * @param share of all requests
 * @param copies the mean number of copies that a request clears
 */
public record Flow(
        RequestType type, Owner owner, Copy copy, double share, double keyBytes, double valueBytes, double copies) {
    /** Selective replication copies no larger value. */
    public static final int MAX_COPY_BYTES = 16 * 1024;

    /** A rack copies a version that it has read this often from afar. */
    public static final int READS_BEFORE_COPY = 3;

    /** It copies at the first read if the key's recent versions averaged this many reads from the rack. */
    public static final double MEAN_READS_FOR_EARLY_COPY = 2.5;

    private static final int FRAME_BYTES = 13 + 7;
    private static final int FIELD_BYTES = 8;

    /** The rack that holds a key under snoop and directory, as the asker sees it. */
    public enum Owner {
        OWN,
        OTHER,
        NOBODY
    }

    /** What a request has to do with the copies that selective replication makes. */
    public enum Copy {
        NONE,
        MAKES,
        READS,
        CLEARS
    }

    /** A request and its reply, with one field (a TTL, flags or a token) beside any value. */
    public double wireBytes() {
        return wireBytesWith(valueBytes);
    }

    double wireBytesWith(double value) {
        return FRAME_BYTES + keyBytes + (value > 0 ? FIELD_BYTES + value : 0);
    }

    Flow scaled(double shareFactor, double valueFactor) {
        return new Flow(type, owner, copy, share * shareFactor, keyBytes, valueBytes * valueFactor, copies);
    }

    Flow part(double part, Owner partOwner, Copy partCopy, double partCopies) {
        return new Flow(type, partOwner, partCopy, share * part, keyBytes, valueBytes, partCopies);
    }
}
