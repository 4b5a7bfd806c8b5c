package dev.larder.protocol.link;

import dev.larder.protocol.Input;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Output;
import dev.larder.protocol.Status;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Versions 1 and 2 of the link format. Meta commands cannot say all that the command model can, such as a TTL in milliseconds
 * or a key of any bytes, so Larder's own processes use this.
 *
 * <p>The client opens with the line {@link #GREETING}. A Larder sends the same line back, and both then send frames. A
 * stock memcached answers with an error line, and the client goes on in text. Numbers are big-endian.
 *
 * <pre>
 * request                                     reply
 *  4  length of the rest                       4  length of the rest, without the value
 *  1  op                                       1  status
 *  1  mode                                     1  marks
 *  4  options                                  1  which numbers follow
 *  2  key length                               8  each of flags, cas, ttl + 1, idle, size, number
 *  1  which numbers follow                        that is not 0
 *  8  each of flags, expiry, vivify expiry,    n  an error's message, or statistics or listed
 *     recache expiry, cas, new cas, number,       items, their strings with 4-byte lengths
 *     initial that is not 0                    n  the value, if marked
 *  k  key
 *  n  value, or the text of a keyless command
 * </pre>
 *
 * <p>A listed item is its key, then 8 bytes each of expiry, last access, cas and size, and a byte of marks. Its 4
 * bytes of flags follow if the marks say so, which they do only for a scan of version 2 that has {@code WANT_DETAILS}.
 *
 * <p>A streamed write has no value in its request, and is followed by {@link dev.larder.protocol.Frames}.
 *
 * <p>After the greeting and the login, a client of version 2 sends {@link Op#HELLO}. A server of version 1 answers that
 * it does not know the command, and the client keeps to version 1. Version 2 adds these things.
 *
 * <ul>
 *   <li>In a {@code HELLO}, cas is the connection's id, new cas that of a connection which it replaces, and number the
 *       milliseconds for which writes on that one may still be valid. In the reply, number is the server's monotonic
 *       clock, cas tells its runs apart, and flags may have {@link #FORWARDS} and {@link #BACKED_UP}. A {@code HELLO} without ids only asks
 *       for the clock.
 *   <li>A {@link Op#TOKEN} frame has the cluster in cas, the epoch in number and the floor in initial. It holds for the
 *       commands that follow, and a cluster of 0 means that they have no token. Its value, if it has one, is the node's new assignment: what it holds, and where it sends its writes. So no command reaches a node ahead of its map.
 *   <li>A request that is marked {@link dev.larder.protocol.Options#DEADLINE} is followed by 8 bytes, which its length
 *       does not count: its deadline on the server's clock. They come after the value, which may take long to send.
 * <li>A write or a delete that is marked {@link dev.larder.protocol.Options#BACKUP} has the receiver's run in cas, and the item's token in new cas. With an expiry, the item expires number milliseconds after the request's deadline. Initial has the marks of a result.
 * <li>The value of {@link Op#COPIES} is a run of such requests, which have no deadline and no reply of their own.
 * <li>A read that is marked {@link dev.larder.protocol.Options#RESEND} is answered once every copy has the key's state.
 * <li>The value of a {@linkplain Op#isProgram program} begins with its further keys, each with a 4-byte length. Their number is in initial.
 * <li>A flush has the modes {@link Mode#DATABASE} and {@link Mode#PREFIX}, which a server of version 1 refuses.
 * <li>{@link Op#MAP} and {@link Op#CHANGES} are for direct clients and near caches. A direct client has a negative floor in its token.
 * <li>The reply to a scan tells in size how far the scan has come.
 * <li>The reply to a flush has {@link #HAS_COPIES} in flags or not.
 * </ul>
 */
public final class LinkFormat {
    public static final String GREETING = "LARDER 1\r\n";

    /** The answer of a Larder that wants a login as the first frame. */
    public static final String GREETING_WITH_LOGIN = "LARDER 1 AUTH\r\n";

    /** The server cannot vouch for a replaced connection, as a router cannot, which has passed its commands on. */
    public static final int FORWARDS = 1;

    /** A router says this in its reply to {@code HELLO}, so that its clients do not delete the keys of their failed writes. */
    public static final int BACKED_UP = 2;

    /** The node has been sending items to others. One may have arrived after their flush, so all must be flushed again. */
    public static final int HAS_COPIES = 1;

    static final int MAX_KEYLESS_VALUE_BYTES = 1 << 20;
    static final int REQUEST_HEADER_BYTES = 13;
    static final int REPLY_HEADER_BYTES = 7;

    static final int LISTED_FETCHED = 1;
    static final int LISTED_WITH_FLAGS = 2;
    static final int LISTED_COLLECTION = 4;

    private static final @Nullable Op[] OPS = new Op[256];
    private static final @Nullable Mode[] MODES = new Mode[256];
    private static final @Nullable Status[] STATUSES = new Status[256];

    static {
        Arrays.stream(Op.values()).forEach(op -> OPS[op.code] = op);
        Arrays.stream(Mode.values()).forEach(mode -> MODES[mode.code] = mode);
        Arrays.stream(Status.values()).forEach(status -> STATUSES[status.code] = status);
    }

    private LinkFormat() {}

    static boolean carriesValue(Op op) {
        return op.hasKey() || op == Op.LOG_IN || op == Op.TOKEN || op == Op.COPIES || op == Op.SCRIPT || op == Op.MAP;
    }

    static boolean hasStats(Op op) {
        return op == Op.STATS || op == Op.SCRIPT || op == Op.MAP;
    }

    static boolean hasListing(Op op) {
        return op == Op.SCAN || op == Op.KEYS;
    }

    static @Nullable Op op(byte code) {
        return OPS[code & 0xff];
    }

    static @Nullable Mode mode(byte code) {
        return MODES[code & 0xff];
    }

    static @Nullable Status status(byte code) {
        return STATUSES[code & 0xff];
    }

    /** Writes number {@code index} of a frame, if it is not 0, and notes that in the mask at {@code maskAt}. */
    static void putNumber(Output out, int maskAt, int index, long value) {
        if (value != 0) {
            out.putLong(value);
            out.data[maskAt] |= (byte) (1 << index);
        }
    }

    static long getNumber(Input in, int maskAt, int index) {
        int mask = in.data[maskAt];
        return (mask & 1 << index) == 0 ? 0 : in.getLong(maskAt + 1 + 8 * Integer.bitCount(mask & (1 << index) - 1));
    }

    static int numbersEnd(Input in, int maskAt) {
        return maskAt + 1 + 8 * Integer.bitCount(in.data[maskAt] & 0xff);
    }
}
