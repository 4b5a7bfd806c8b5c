package dev.larder.protocol.resp;

import dev.larder.protocol.Command;
import dev.larder.protocol.Input;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import org.jspecify.annotations.Nullable;

/**
 * Frames RESP requests. One stays in the input until its last key has been handed out, and parsing goes on where it
 * left off, so a request that arrives in many pieces is still read once.
 */
final class RespDecoder {
    private static final int MAX_ARGUMENTS = 1 << 20;
    private static final int MAX_BULK_BYTES = 512 << 20;
    private static final int MAX_INLINE_BYTES = 64 << 10;
    private static final int MAX_HEADER_BYTES = 32;

    private final WireLimits limits;
    private final Request request;
    private final Arguments arguments = new Arguments();

    /** Bytes of the request that have been read, from the input's position. */
    private int parsed;

    private int bulksLeft;
    private byte @Nullable [] inlineWords;
    /** The argument of the next key to hand out, once the request is whole. */
    private int nextKey;
    /** The rest of a refused request is being thrown away. */
    private boolean skipping;

    /** The key of a SET whose value is too large, while its options are still to come. */
    private byte @Nullable [] refusedKey;
    /** One of those options was NX, so the old value is to stay. */
    private boolean refusedOnlyAdds;

    private long toDiscard;
    private @Nullable String error;

    RespDecoder(WireLimits limits, Session session) {
        this.limits = limits;
        request = new Request(arguments, session);
    }

    boolean decode(Input in, Command command) {
        while (nextKey == 0) {
            toDiscard = in.discard(toDiscard);
            boolean advanced = in.remaining() > parsed && (bulksLeft == 0 ? begin(in) : bulk(in));
            if (error != null) {
                return command.refuseAndClose(Status.CLIENT_ERROR, "Protocol error: " + error);
            }
            if (!advanced) {
                return false;
            }
            if (toDiscard > 0 && !skipping) {
                refuseOversized(in, command);
                if (refusedKey == null) {
                    return true;
                }
            } else if (bulksLeft == 0 && arguments.count > 0) {
                nextKey = 1;
            } else if (bulksLeft == 0 || skipping) {
                consume(in);
                skipping = bulksLeft > 0;
                if (!skipping && refusedKey != null) {
                    request.refuseOversizedSet(refusedKey, refusedOnlyAdds, command);
                    refusedKey = null;
                    return true;
                }
            }
        }
        arguments.lookAt(inlineWords == null ? in.data : inlineWords, inlineWords == null ? in.position : 0);
        nextKey = request.read(nextKey, command);
        arguments.release();
        if (nextKey == 0) {
            consume(in);
        }
        return true;
    }

    private void consume(Input in) {
        in.position += parsed;
        parsed = 0;
        inlineWords = null;
        arguments.clear();
    }

    private boolean begin(Input in) {
        if (in.data[in.position] != '*') {
            return inline(in);
        }
        int lineFeed = headerEnd(in, "too big mbulk count string");
        if (lineFeed < 0) {
            return false;
        }
        long count = headerNumber(in, lineFeed);
        if (arguments.decimals.failed || count > MAX_ARGUMENTS) {
            error = "invalid multibulk length";
        }
        bulksLeft = (int) Math.max(0, count);
        parsed = lineFeed + 1 - in.position;
        return true;
    }

    private boolean inline(Input in) {
        int lineFeed = in.indexOf('\n', in.position + parsed, in.limit);
        parsed = (lineFeed < 0 ? in.limit : lineFeed + 1) - in.position;
        if (parsed > MAX_INLINE_BYTES) {
            error = "too big inline request";
        } else if (lineFeed >= 0) {
            inlineWords = InlineWords.split(in.text(in.position, lineFeed), arguments);
            error = inlineWords == null ? "unbalanced quotes in request" : null;
        }
        return lineFeed >= 0;
    }

    private boolean bulk(Input in) {
        byte type = in.data[in.position + parsed];
        if (type != '$') {
            error = "expected '$', got '" + (char) (type & 0xff) + "'";
            return false;
        }
        int lineFeed = headerEnd(in, "too big bulk count string");
        if (lineFeed < 0) {
            return false;
        }
        long length = headerNumber(in, lineFeed);
        int start = lineFeed + 1 - in.position;
        if (arguments.decimals.failed || length < 0 || length > Math.max(MAX_BULK_BYTES, limits.maxItemBytes())) {
            error = "invalid bulk length";
        } else if (refusedKey != null && length == 2 && !in.holds(start + 2)) {
            return false;
        } else if (skipping || length > Math.max(limits.maxItemBytes(), WireLimits.MAX_LONG_KEY_BYTES)) {
            refusedOnlyAdds |= refusedKey != null
                    && length == 2
                    && in.text(lineFeed + 1, lineFeed + 3).equalsIgnoreCase("nx");
            parsed = start;
            toDiscard = length + 2;
        } else if (start + length > (long) WireLimits.MAX_REQUEST_BYTES + limits.maxItemBytes()) {
            error = "request is longer than " + WireLimits.MAX_REQUEST_BYTES + " bytes and one value";
        } else if (in.holds(start + (int) length + 2)) {
            arguments.add(start, (int) length);
            parsed = start + (int) length + 2;
        } else {
            return false;
        }
        bulksLeft--;
        return true;
    }

    private int headerEnd(Input in, String ifTooLong) {
        int from = in.position + parsed;
        int lineFeed = in.indexOf('\n', from, Math.min(in.limit, from + MAX_HEADER_BYTES));
        if (lineFeed < 0 && in.limit - from >= MAX_HEADER_BYTES) {
            error = ifTooLong;
        }
        return lineFeed;
    }

    private long headerNumber(Input in, int lineFeed) {
        int digits = in.position + parsed + 1;
        arguments.decimals.failed = lineFeed <= digits || in.data[lineFeed - 1] != '\r';
        return arguments.decimals.failed ? 0 : arguments.decimals.canonical(in.data, digits, lineFeed - 1);
    }

    /** The error goes out at once, before the value has arrived. Only a SET with options waits for them. */
    private void refuseOversized(Input in, Command command) {
        arguments.lookAt(in.data, in.position);
        if (bulksLeft > 0 && arguments.count == 2 && arguments.is(0, "set") && request.fitsAsKey(1)) {
            refusedKey = arguments.bytes(1);
            refusedOnlyAdds = false;
        } else {
            request.refuseOversized(command);
        }
        arguments.release();
        consume(in);
        skipping = bulksLeft > 0;
    }
}
