package dev.larder.protocol;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One request on at most one key, whatever protocol it came in. Requests on many keys become a run of these.
 *
 * <p>Instances are reused, so that the hot path allocates nothing. The key is a copy; the value is a view of the input,
 * good until more input arrives unless it is {@linkplain #detach detached}.
 */
public final class Command {
    private static final int KEPT_ARRAY_BYTES = 512;

    public Op op = Op.ANSWER;
    public Mode mode = Mode.SET;
    /** Bits of {@link Options}. */
    public int options;

    public byte[] key = new byte[64];
    public int keyLength;

    /** The further keys of a {@linkplain Op#isProgram program}. */
    public List<byte[]> otherKeys = List.of();

    public final Slice value = new Slice();
    public int flags;

    /** This and the next two are in the form of {@link Expiry}. */
    public long expiry;

    public long vivifyExpiry;
    public long recacheExpiry;
    public long cas;
    public long newCas;
    /** A counter's step, or the number that a command without a key takes. */
    public long number;

    public long initial;
    /** The word that a command without a key takes, or the message of a {@link #refusal}. */
    public String text = "";

    /** The time on this process's monotonic clock from which the command must not take effect, or 0. */
    public long deadlineMillis;

    /** Null unless the command was routed by an adaptive map. */
    public @Nullable FencingToken token;

    // What follows is for the dialect that read the command, to shape the reply. It does not travel to a node.

    /** Not null if the value is still in the input, or on its way there; see {@link Input#takesInPieces}. */
    public @Nullable ValueReader unreadValue;

    /** Not {@link Status#OK} if the command was turned down as it was read. */
    public Status refusal = Status.OK;

    public int form;

    /** The id of the link connection that the command came on, or 0. */
    public long connection;

    public boolean quiet;

    /** Whether this ends a run of commands that came as one request. */
    public boolean last = true;

    /** Whether a client that has not logged in may send this. */
    public boolean beforeLogin;

    public int opaque;
    public List<String> arguments = List.of();

    /** What a transaction has queued. */
    public List<Command> parts = List.of();

    public final Slice echo = new Slice();

    /** For the codec that sent this to a node: the next command's answer comes in the same reply. */
    public boolean sharesReply;

    public void reset() {
        op = Op.ANSWER;
        mode = Mode.SET;
        options = 0;
        if (key.length > KEPT_ARRAY_BYTES) {
            key = new byte[64];
        }
        keyLength = 0;
        value.clear();
        flags = 0;
        expiry = 0;
        vivifyExpiry = 0;
        recacheExpiry = 0;
        cas = 0;
        newCas = 0;
        number = 0;
        initial = 0;
        text = "";
        deadlineMillis = 0;
        token = null;
        connection = 0;

        unreadValue = null;
        refusal = Status.OK;
        form = 0;
        quiet = false;
        last = true;
        beforeLogin = false;
        opaque = 0;
        arguments = List.of();
        otherKeys = List.of();
        parts = List.of();
        echo.clear();
    }

    public boolean has(int anyOfOptions) {
        return (options & anyOfOptions) != 0;
    }

    public void key(byte[] source, int offset, int length) {
        if (key.length < length) {
            key = new byte[length];
        }
        System.arraycopy(source, offset, key, 0, length);
        keyLength = length;
    }

    /** Turns the command down. Always returns true, which to a decoder's caller means that a command was read. */
    public boolean refuse(Status status, String message) {
        op = Op.ANSWER;
        refusal = status;
        text = message;
        return true;
    }

    /** Turns the command down and closes the connection, for input in which the next command cannot be found. */
    public boolean refuseAndClose(Status status, String message) {
        refuse(status, message);
        op = Op.QUIT;
        quiet = false;
        return true;
    }

    /** Whether the command may change the item's value, or remove it. */
    public boolean writes() {
        return op == Op.GET ? has(Options.TOUCH | Options.VIVIFY) : mode != Mode.READ;
    }

    /** Whether it has more keys than one, and so takes its turn after all earlier commands of its client and before all later ones. */
    public boolean spansKeys() {
        return op == Op.TRANSACTION || !otherKeys.isEmpty();
    }

    /** Copies of all its keys. */
    public List<byte[]> keys() {
        var keys = new ArrayList<byte[]>(1 + otherKeys.size());
        keys.add(Arrays.copyOf(key, keyLength));
        keys.addAll(otherKeys);
        return keys;
    }

    /** Takes at least one key. */
    public void keys(List<byte[]> keys) {
        key(keys.get(0), 0, keys.get(0).length);
        otherKeys = keys.size() == 1 ? List.of() : keys.subList(1, keys.size());
    }

    /** Whether it {@link #writes} to a key or flushes, and so must not take effect late. */
    public boolean changesItems() {
        return op.hasKey() ? writes() : op == Op.FLUSH || op == Op.COPIES;
    }

    /** The earlier of the command's own deadline and this time. */
    public long deadlineNoLaterThan(long millis) {
        return deadlineMillis == 0 ? millis : Math.min(deadlineMillis, millis);
    }

    /** Whether the value comes after the command, in pieces that must be consumed before the next is decoded. */
    public boolean valueFollows() {
        return has(Options.STREAMED) || unreadValue != null;
    }

    /** Whether the command carries more than a shared connection should. */
    public boolean isBulky() {
        return valueFollows()
                || (value.length > WireLimits.MAX_SHARED_VALUE_BYTES && !op.isProgram() && op != Op.SCRIPT);
    }

    /** Takes all that a node needs from another command. The value is a view of that one's. */
    public void copyFrom(Command other) {
        op = other.op;
        mode = other.mode;
        options = other.options;
        key(other.key, 0, other.keyLength);
        otherKeys = other.otherKeys;
        value.view(other.value.array, other.value.offset, other.value.length);
        flags = other.flags;
        expiry = other.expiry;
        vivifyExpiry = other.vivifyExpiry;
        recacheExpiry = other.recacheExpiry;
        cas = other.cas;
        newCas = other.newCas;
        number = other.number;
        initial = other.initial;
        text = other.text;
        deadlineMillis = other.deadlineMillis;
        token = other.token;
    }

    /** The first byte of a {@link Options#RANGE} in a value of this size. */
    public long rangeStart(long size) {
        return Math.min(size, initial < 0 ? Math.max(0, size + initial) : initial);
    }

    public long rangeLength(long size) {
        long end = Math.min(size - 1, number < 0 ? Math.max(0, size + number) : number);
        return initial < 0 && number < 0 && initial > number ? 0 : Math.max(0, end + 1 - rangeStart(size));
    }

    /** Makes the command independent of the input it was read from. */
    public void detach() {
        value.detach();
    }
}
