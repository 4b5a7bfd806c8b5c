package dev.larder.protocol;

import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What came of a {@link Command}, before any protocol encodes it. Instances are reused. */
public final class Result {
    private static final Pattern WHOLE_NUMBER = Pattern.compile("\\d{1,18}");
    public static final long NO_TTL = -1;
    public static final long WHOLE_SCAN = 1L << 32;

    // The bits of marks. They are part of the link format.
    public static final int HAS_VALUE = 1;
    public static final int FETCHED = 1 << 1;
    public static final int STALE = 1 << 2;
    /** This client is to refill the item. */
    public static final int WON = 1 << 3;
    /** Another client is. */
    public static final int TOKEN_SENT = 1 << 4;

    /** The item is a collection, and its flags are the code of its type. */
    public static final int COLLECTION = 1 << 5;

    public Status status = Status.OK;
    public int marks;
    public int flags;
    public long cas;
    public long ttlMillis = NO_TTL;
    public long idleSeconds;
    /** The length of the item's value, whether or not it is returned; negative if the node does not tell. For a scan, how many parts in {@link #WHOLE_SCAN} of the node it has passed. */
    public long size;
    /** A counter's new value, where a scan goes on, or the Unix time in milliseconds at which a read item expires. */
    public long number;

    /** With {@link #HAS_VALUE}, the value is here unless there is a {@link #source}. */
    public final Slice value = new Slice();

    public @Nullable ValueSource source;
    public String message = "";
    public Map<String, String> stats = Map.of();
    public List<Listed> listed = List.of();

    public void reset() {
        status = Status.OK;
        marks = 0;
        flags = 0;
        cas = 0;
        ttlMillis = NO_TTL;
        idleSeconds = 0;
        size = 0;
        number = 0;
        value.clear();
        if (source != null) {
            source.close();
            source = null;
        }
        message = "";
        stats = Map.of();
        listed = List.of();
    }

    public boolean has(int mark) {
        return (marks & mark) != 0;
    }

    public long figure(String name) {
        return figure(stats, name);
    }

    /** One of a server's statistics; 0 if it is absent or is no whole number. */
    public static long figure(Map<String, String> stats, String name) {
        String figure = stats.getOrDefault(name, "");
        return WHOLE_NUMBER.matcher(figure).matches() ? Long.parseLong(figure) : 0;
    }

    /** Takes an item's figures from another result. The value is a view of that one's. */
    public void copyFrom(Result other) {
        fail(other.status, other.message);
        marks = other.marks;
        flags = other.flags;
        cas = other.cas;
        ttlMillis = other.ttlMillis;
        idleSeconds = other.idleSeconds;
        size = other.size;
        number = other.number;
        value.view(other.value.array, other.value.offset, other.value.length);
    }

    public void fail(Status failure, String reason) {
        reset();
        status = failure;
        message = reason;
    }

    /** Whether a read has found no value. The empty placeholder of a lease is none. */
    public boolean isMiss() {
        return status == Status.NOT_FOUND || (status == Status.OK && size == 0 && has(WON | TOKEN_SENT));
    }
}
