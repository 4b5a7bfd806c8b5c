package dev.larder.protocol.link;

import static dev.larder.protocol.link.LinkFormat.getNumber;
import static dev.larder.protocol.link.LinkFormat.putNumber;
import static java.util.Objects.requireNonNull;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Frames;
import dev.larder.protocol.Input;
import dev.larder.protocol.Listed;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.redis.CallWords;
import org.jspecify.annotations.Nullable;

/** The server's side of {@link LinkFormat}. */
public final class LinkDialect implements Dialect {
    private static final int GREETING_FORM = 1;

    private final WireLimits limits;
    private boolean greeted;
    private long toDiscard;
    private long connection;
    private @Nullable FencingToken token;

    /** The connection's input must start with the greeting. */
    public LinkDialect(WireLimits limits) {
        this.limits = limits;
    }

    @Override
    public boolean decode(Input in, Command command) {
        if (!greeted) {
            greeted = true;
            in.position += LinkFormat.GREETING.length();
            command.form = GREETING_FORM;
            return true;
        }
        while (decodeFrame(in, command)) {
            if (command.op != Op.TOKEN) {
                connection = command.op == Op.HELLO && command.cas != 0 ? command.cas : connection;
                command.connection = connection;
                command.token = token;

                return true;
            }
            token = command.cas == 0 ? null : new FencingToken(command.cas, command.number, command.initial);
            if (command.value.length > 0) {
                command.token = token;
                return true;
            }
            command.reset();
            in.wanted = 0;
        }
        return false;
    }

    /** Reads the next of the requests that are in another's value. Returns false if no whole one is left. */
    public boolean decodeInner(Input in, Command command) {
        toDiscard = 0;
        return decodeFrame(in, command);
    }

    private boolean decodeFrame(Input in, Command command) {
        toDiscard = in.discard(toDiscard);
        if (!in.holds(LinkFormat.REQUEST_HEADER_BYTES)) {
            return false;
        }
        int at = in.position;
        int maskAt = at + LinkFormat.REQUEST_HEADER_BYTES - 1;
        int keyAt = LinkFormat.numbersEnd(in, maskAt);
        int keyLength = in.getUnsignedShort(at + 10);
        int headLength = keyAt + keyLength - at;
        long valueLength = Integer.toUnsignedLong(in.getInt(at)) + Integer.BYTES - headLength;
        Op op = LinkFormat.op(in.data[at + 4]);
        Mode mode = LinkFormat.mode(in.data[at + 5]);
        if (valueLength < 0 || keyLength > WireLimits.MAX_LONG_KEY_BYTES) {
            return command.refuseAndClose(Status.CLIENT_ERROR, "malformed link frame");
        }
        if (!in.holds(headLength)) {
            return false;
        }
        command.key(in.data, keyAt, keyLength);
        command.options = in.getInt(at + 6);
        readNumbers(in, maskAt, command);
        boolean fits = valueLength == 0 || fits(op, command, valueLength);
        boolean streamed = op == Op.STORE && command.has(Options.STREAMED);
        int trailerLength = command.has(Options.DEADLINE) && !streamed ? Long.BYTES : 0;
        if (fits && !in.holds(headLength + (int) valueLength + trailerLength)) {
            // A value that may share its connection is buffered, so that the commands behind it need not wait for its
            // answer.
            if (op != Op.STORE
                    || mode == null
                    || valueLength <= WireLimits.MAX_SHARED_VALUE_BYTES
                    || command.has(Options.STREAMED | Options.OVERSIZED)) {
                return false;
            }
            command.op = op;
            command.mode = mode;
            if (!in.leavesValueUnread(command, headLength, (int) valueLength, false)) {
                return false;
            }
            if (trailerLength > 0) {
                command.unreadValue = new ValueWithDeadline(requireNonNull(command.unreadValue));
            }
            return true;
        }
        in.position += headLength;
        toDiscard = in.discard(valueLength + trailerLength);
        if (streamed && command.has(Options.DEADLINE)) {
            command.unreadValue = new ValueWithDeadline(new Frames());
        } else if (trailerLength > 0) {
            // A write that is too large is answered before its end, and can only delete its key.
            command.deadlineMillis = fits ? in.getLong(in.position - Long.BYTES) : 0;
        }
        if (op == null || mode == null || (op != Op.STORE && command.has(Options.STREAMED))) {
            return command.refuse(Status.UNKNOWN_COMMAND, "");
        }
        command.op = op;
        command.mode = mode;
        if (!fits) {
            command.options |= Options.OVERSIZED;
        } else if (LinkFormat.carriesValue(op)) {
            command.value.view(in.data, at + headLength, (int) valueLength);
            if (op.isProgram() && command.initial > 0) {
                command.otherKeys = CallWords.take(command.value, command.initial);
            }
        } else {
            command.text = in.text(at + headLength, in.position - trailerLength);
        }
        return true;
    }

    private boolean fits(@Nullable Op op, Command command, long valueLength) {
        if (op == Op.TOKEN || op == Op.COPIES || op == Op.MAP) {
            return valueLength <= LinkFormat.MAX_KEYLESS_VALUE_BYTES;
        }
        boolean isProgram = op != null && (op.isProgram() || op == Op.SCRIPT);
        return isProgram
                ? valueLength <= 2L * WireLimits.MAX_REQUEST_BYTES
                : limits.fits(command.keyLength, command.flags, valueLength);
    }

    private static void readNumbers(Input in, int maskAt, Command command) {
        if (in.data[maskAt] != 0) {
            command.flags = (int) getNumber(in, maskAt, 0);
            command.expiry = getNumber(in, maskAt, 1);
            command.vivifyExpiry = getNumber(in, maskAt, 2);
            command.recacheExpiry = getNumber(in, maskAt, 3);
            command.cas = getNumber(in, maskAt, 4);
            command.newCas = getNumber(in, maskAt, 5);
            command.number = getNumber(in, maskAt, 6);
            command.initial = getNumber(in, maskAt, 7);
        }
    }

    @Override
    public boolean encodeHead(Command command, Result result, Output out) {
        if (command.form == GREETING_FORM) {
            out.put(result.status == Status.UNAUTHENTICATED ? LinkFormat.GREETING_WITH_LOGIN : LinkFormat.GREETING);
            return false;
        }
        return command.op != Op.TOKEN && encodeReply(command, result, out);
    }

    /** Returns whether the value is to follow. */
    static boolean encodeReply(Command command, Result result, Output out) {
        int start = out.reserve(Integer.BYTES);
        out.put(result.status.code).put(result.marks).put(0);
        int maskAt = out.length - 1;
        putNumber(out, maskAt, 0, result.flags);
        putNumber(out, maskAt, 1, result.cas);
        putNumber(out, maskAt, 2, result.ttlMillis + 1);
        putNumber(out, maskAt, 3, result.idleSeconds);
        putNumber(out, maskAt, 4, result.size);
        putNumber(out, maskAt, 5, result.number);
        if (result.status.isError()) {
            out.put(result.message);
        } else if (LinkFormat.hasStats(command.op)) {
            result.stats.forEach((name, value) ->
                    out.putInt(name.length()).put(name).putInt(value.length()).put(value));
        } else if (LinkFormat.hasListing(command.op)) {
            for (Listed item : result.listed) {
                out.putInt(item.key().length).put(item.key()).putLong(item.expiresUnixSeconds());
                out.putLong(item.accessUnixSeconds()).putLong(item.cas()).putLong(item.size());
                int marks = (item.fetched() ? LinkFormat.LISTED_FETCHED : 0)
                        | (item.collection() && command.has(Options.WANT_DETAILS) ? LinkFormat.LISTED_COLLECTION : 0);
                if (command.has(Options.WANT_DETAILS) && item.flags() != Listed.UNKNOWN_FLAGS) {
                    out.put(marks | LinkFormat.LISTED_WITH_FLAGS).putInt((int) item.flags());
                } else {
                    out.put(marks);
                }
            }
        }
        out.setInt(start, out.length - start - Integer.BYTES);
        return result.has(Result.HAS_VALUE);
    }

    @Override
    public void encodeTail(Command command, Output out) {}
}
