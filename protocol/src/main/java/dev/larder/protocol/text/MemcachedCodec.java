package dev.larder.protocol.text;

import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Input;
import dev.larder.protocol.MalformedReplyException;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Speaks to a stock memcached in its text and meta protocols. */
public final class MemcachedCodec implements NodeCodec {
    public static final String NEEDS_LARDER = "this command needs Larder nodes, and cannot be done over memcached";

    public static final String UNAUTHENTICATED = "CLIENT_ERROR unauthenticated";

    static final String NOT_NUMERIC = "cannot increment or decrement non-numeric value";
    static final String TOO_LARGE = "object too large for cache";
    static final String OUT_OF_MEMORY = "out of memory storing object";

    private static final int MAX_VALUE_BYTES = 1 << 30;
    private static final int END_BYTES = "END\r\n".length();

    private final LongSupplier unixMillis;
    private final LongSupplier casOffset;
    private final MemcachedRequests requests;
    private final Words words = new Words();
    private Map<String, String> stats = new LinkedHashMap<>();
    private MemcachedTraits traits = MemcachedTraits.of(new Result(), new Result());

    /**
     * Every memcached counts its CAS tokens from 1, so a token from one would soon match on another. {@code casOffset}
     * is added to this node's tokens to tell them apart.
     */
    public MemcachedCodec(LongSupplier unixMillis, LongSupplier casOffset) {
        this.casOffset = casOffset;
        this.unixMillis = unixMillis;
        requests = new MemcachedRequests(unixMillis, casOffset);
    }

    @Override
    public @Nullable String objection(Command command) {
        if (command.op.isProgram()
                || command.op == Op.SCRIPT
                || command.op == Op.MAP
                || command.op == Op.CHANGES
                || command.mode.flushesPart()) {
            return NEEDS_LARDER;
        }
        if (!command.op.hasKey()) {
            return null;
        }
        if (command.keyLength == 0 || command.keyLength > WireLimits.MAX_KEY_BYTES) {
            return "a memcached node holds keys of 1 to " + WireLimits.MAX_KEY_BYTES + " bytes only";
        }
        if (command.keyLength > MemcachedRequests.MAX_BINARY_KEY_BYTES && !MemcachedRequests.isTextKey(command)) {
            return "a memcached node holds keys with spaces, line ends or zero bytes up to "
                    + MemcachedRequests.MAX_BINARY_KEY_BYTES + " bytes only";
        }
        if (command.expiry % 1000 != 0 && Expiry.remainingMillis(command.expiry, unixMillis.getAsLong()) > 0) {
            return "a memcached node keeps expiry times in whole seconds only";
        }
        if (isTooFar(command.expiry) || isTooFar(command.vivifyExpiry)) {
            return "a memcached node keeps expiry times up to January 2038 only";
        }
        return null;
    }

    @Override
    public boolean canEncode(Command command) {
        return isOneRequest(command) && (traits.evicts() || !mayUnlinkIfRefused(command));
    }

    /**
     * An {@code ms} that finds no memory unlinks the item, whatever its mode, and a classic command does so only for a
     * set. This is true of a write that has a classic form, but is sent as {@code ms} for the token in the reply.
     */
    public static boolean mayUnlinkIfRefused(Command command) {
        return !command.has(Options.NO_TOKEN) && MemcachedRequests.hasClassicForm(command);
    }

    /** Whether the value is past the node's item limit. Such a write must not be sent, as it would unlink the item. */
    public boolean isTooLarge(Command command) {
        return command.op == Op.STORE && !traits.limits().fits(command.keyLength, command.flags, command.value.length);
    }

    private boolean isTooFar(long expiry) {
        return expiry != Expiry.NEVER && Expiry.isBeyondExptime(expiry, unixMillis.getAsLong());
    }

    public MemcachedTraits traits() {
        return traits;
    }

    public void learn(MemcachedTraits told) {
        traits = told;
    }

    /** Older versions can neither create an item by appending, nor tell the size that an append gave. */
    public static boolean isOneRequest(Command command) {
        return switch (command.op) {
            case REWRITE, SCAN -> false;
            case STORE ->
                !command.mode.joins()
                        || !command.has(Options.VIVIFY | Options.WANT_DETAILS)
                        || command.has(Options.OVERSIZED);
            default -> true;
        };
    }

    @Override
    public void encode(Command command, Output out) {
        requests.write(command, out);
    }

    @Override
    public void sent() {
        requests.sent();
    }

    @Override
    public boolean decode(Input in, Command command, Result result) {
        try {
            while (nextLine(in)) {
                if (command.op != Op.STATS || !words.is(0, "STAT") || words.count < 2) {
                    return reply(in, command, result) && finish(command, result);
                }
                stats.put(words.text(1), words.rest(2));
                in.position += words.lineLength;
            }
            return false;
        } finally {
            words.release();
        }
    }

    /** Adds what a Larder node would have done itself. */
    private boolean finish(Command command, Result result) {
        result.cas += result.cas == 0 ? 0 : casOffset.getAsLong();
        if (command.op == Op.ARITHMETIC || (command.has(Options.COMPARE_CAS) && command.cas == result.cas)) {
            result.marks &= ~Result.HAS_VALUE;
            result.value.clear();
        }
        if (command.op == Op.GET && result.ttlMillis != Result.NO_TTL) {
            result.number = unixMillis.getAsLong() / 1000 * 1000 + result.ttlMillis;
        }
        if (command.has(Options.RANGE) && result.has(Result.HAS_VALUE)) {
            result.value.offset += (int) command.rangeStart(result.size);
            result.size = command.rangeLength(result.size);
            result.value.length = (int) result.size;
        }
        return true;
    }

    private boolean nextLine(Input in) {
        int lineFeed = in.indexOf('\n', in.position, in.limit);
        if (lineFeed < 0) {
            if (in.remaining() > WireLimits.MAX_LINE_BYTES) {
                throw new MalformedReplyException("a reply line has no end");
            }
            return false;
        }
        words.split(in, lineFeed);
        return true;
    }

    private boolean reply(Input in, Command command, Result result) {
        if (words.is(0, "VALUE") && words.count == 5 && command.op == Op.GET) {
            return classicValue(in, command, result);
        }
        if (words.is(0, "VA") && words.count >= 2 && (command.op == Op.GET || command.op == Op.ARITHMETIC)) {
            return metaValue(in, command, result);
        }
        status(command, result);
        checkNumbers();
        if (!command.sharesReply) {
            in.position += words.lineLength;
        }
        return true;
    }

    /** Misses are left out of a classic reply, so a value for a later key of the same line means a miss for this. */
    private boolean classicValue(Input in, Command command, Result result) {
        if (!words.is(1, command.key, command.keyLength)) {
            if (!command.sharesReply) {
                throw unexpected();
            }
            result.status = Status.NOT_FOUND;
            return true;
        }
        int trailer = command.sharesReply ? 0 : END_BYTES;
        if (!value(in, words.valueLength(3), trailer, result)) {
            return false;
        }
        result.flags = words.flags(2, 0);
        result.cas = words.unsigned(4, 0);
        checkNumbers();
        if (trailer > 0 && in.getInt(in.position - trailer) != ('E' << 24 | 'N' << 16 | 'D' << 8 | '\r')) {
            throw new MalformedReplyException("a value is not followed by END");
        }
        return true;
    }

    private boolean metaValue(Input in, Command command, Result result) {
        if (!value(in, words.valueLength(1), 0, result)) {
            return false;
        }
        metaFlags(2, result);
        Slice value = result.value;
        if (command.op == Op.ARITHMETIC) {
            result.number = words.decimals.counter(value.array, value.offset, value.offset + value.length);
        }

        checkNumbers();
        return true;
    }

    private boolean value(Input in, int length, int trailer, Result result) {
        if (words.hadBadNumber() || length > MAX_VALUE_BYTES) {
            throw unexpected();
        }
        if (!in.holds(words.lineLength + length + 2 + trailer)) {
            return false;
        }
        int start = in.position + words.lineLength;
        if (!in.isLineEnd(start + length)) {
            throw new MalformedReplyException("a value is longer than it was said to be");
        }
        result.value.view(in.data, start, length);
        result.size = length;
        result.marks |= Result.HAS_VALUE;
        in.position = start + length + 2 + trailer;
        return true;
    }

    private void status(Command command, Result result) {
        boolean expectsValue = command.op == Op.GET && command.has(Options.WANT_VALUE);
        if (words.is(0, "END") && command.op == Op.STATS) {
            result.stats = stats;
            stats = new LinkedHashMap<>();
        } else if (words.is(0, "END") || words.is(0, "EN") || words.is(0, "NF") || words.is(0, "NOT_FOUND")) {
            result.status = Status.NOT_FOUND;
        } else if ((words.is(0, "HD") || words.is(0, "OK") || words.is(0, "STORED")) && !expectsValue) {
            result.size = command.mode.joins() ? -1 : command.value.length;
            metaFlags(1, result);
        } else if (words.is(0, "NS") || words.is(0, "EX")) {
            result.status = words.is(0, "NS") ? Status.NOT_STORED : Status.EXISTS;
        } else if (words.is(0, "NOT_STORED") || words.is(0, "EXISTS")) {
            result.status = words.is(0, "EXISTS") ? Status.EXISTS : Status.NOT_STORED;
        } else if (words.is(0, "ME") && !expectsValue) {
            inspection(result);
        } else if (words.is(0, "CLIENT_ERROR") || words.is(0, "SERVER_ERROR") || words.is(0, "ERROR")) {
            error(result);
        } else if (command.op == Op.MEMORY_LIMIT) {
            result.fail(Status.REFUSED, words.rest(0));
        } else if (expectsValue || !(words.is(0, "TOUCHED") || words.is(0, "MN") || words.is(0, "RESET"))) {
            throw unexpected();
        }
        if (command.op == Op.STORE && result.status != Status.OK) {
            result.size = command.value.length;
        }
        if (command.has(Options.OVERSIZED)) {
            result.fail(Status.TOO_LARGE, "");
        }
    }

    private void error(Result result) {
        String message = words.rest(1);
        Status status = switch (message) {
            case NOT_NUMERIC -> Status.NOT_NUMERIC;
            case TOO_LARGE -> Status.TOO_LARGE;
            case OUT_OF_MEMORY -> Status.OUT_OF_MEMORY;
            case "" -> Status.UNKNOWN_COMMAND;
            default -> words.is(0, "CLIENT_ERROR") ? Status.CLIENT_ERROR : Status.SERVER_ERROR;
        };
        result.fail(status, message);
    }

    private void metaFlags(int first, Result result) {
        for (int i = first; i < words.count; i++) {
            switch (words.initial(i)) {
                case 'c' -> result.cas = words.unsigned(i, 1);
                case 'f' -> result.flags = words.flags(i, 1);
                case 'l' -> result.idleSeconds = words.unsigned(i, 1);
                case 's' -> result.size = words.unsigned(i, 1);
                case 't' -> result.ttlMillis = ttlMillis(words.signed(i, 1));
                case 'h' -> result.marks |= words.is(i, "h1") ? Result.FETCHED : 0;
                case 'W' -> result.marks |= Result.WON;
                case 'X' -> result.marks |= Result.STALE;
                case 'Z' -> result.marks |= Result.TOKEN_SENT;
                default -> {}
            }
        }
    }

    /** memcached's unsigned subtraction wraps for an item that the same command expired. */
    private static long ttlMillis(long seconds) {
        return seconds < 0 ? Result.NO_TTL : seconds > Integer.MAX_VALUE ? 0 : seconds * 1000;
    }

    private void inspection(Result result) {
        for (int i = 2; i < words.count; i++) {
            String field = words.text(i);
            int skip = field.indexOf('=') + 1;
            switch (field.substring(0, skip)) {
                case "exp=" -> // 1.6.18 gives the time left with the wrong sign.
                    result.ttlMillis = field.equals("exp=-1") ? Result.NO_TTL : Math.abs(words.signed(i, skip) * 1000);
                case "la=" -> result.idleSeconds = words.unsigned(i, skip);
                case "cas=" -> result.cas = words.unsigned(i, skip);
                case "size=" -> result.size = words.unsigned(i, skip);
                case "fetch=" -> result.marks |= field.endsWith("yes") ? Result.FETCHED : 0;
                default -> {}
            }
        }
    }

    private void checkNumbers() {
        if (words.hadBadNumber()) {
            throw unexpected();
        }
    }

    private MalformedReplyException unexpected() {
        String line = words.rest(0);
        return new MalformedReplyException(
                "unexpected reply \"" + line.substring(0, Math.min(40, line.length())) + '"');
    }
}
