package dev.larder.protocol.text;

import static dev.larder.protocol.Options.COMPARE_CAS;
import static dev.larder.protocol.Options.DROP_IF_REFUSED;
import static dev.larder.protocol.Options.INSPECT;
import static dev.larder.protocol.Options.INVALIDATE;
import static dev.larder.protocol.Options.KEEP_ITEM;
import static dev.larder.protocol.Options.LEASES;
import static dev.larder.protocol.Options.NO_BUMP;
import static dev.larder.protocol.Options.OVERSIZED;
import static dev.larder.protocol.Options.RECACHE;
import static dev.larder.protocol.Options.RECACHE_BEFORE_TOUCH;
import static dev.larder.protocol.Options.SET_CAS;
import static dev.larder.protocol.Options.TOUCH;
import static dev.larder.protocol.Options.TTL_BEFORE_TOUCH;
import static dev.larder.protocol.Options.TTL_BEFORE_VIVIFY;
import static dev.larder.protocol.Options.VIVIFY;
import static dev.larder.protocol.Options.WANT_DETAILS;
import static dev.larder.protocol.Options.WANT_VALUE;

import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import java.util.Arrays;
import java.util.Base64;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Words commands for a stock memcached. Every request has a reply, so replies are matched by order. Plain reads stay
 * classic commands, because {@code mg} would claim the right to refill a stale item for a client that cannot know.
 */
final class MemcachedRequests {
    /** The longest key whose base64 form memcached accepts. */
    static final int MAX_BINARY_KEY_BYTES = 186;

    private static final int MAX_KEYS_PER_GET = 64;

    private final LongSupplier unixMillis;
    private final LongSupplier casOffset;
    /** The get that ends the unsent output. memcached serves one line of many keys far faster than many lines. */
    private @Nullable Command openGet;

    private int openGetKeys;

    MemcachedRequests(LongSupplier unixMillis, LongSupplier casOffset) {
        this.casOffset = casOffset;
        this.unixMillis = unixMillis;
    }

    static boolean isTextKey(Command command) {
        return isTextKey(command.key, command.keyLength);
    }

    static boolean isTextKey(byte[] key, int length) {
        for (int i = 0; i < length; i++) {
            byte b = key[i];
            if (b <= ' ' && (b == ' ' || b == '\r' || b == '\n' || b == 0)) {
                return false;
            }
        }
        return true;
    }

    static boolean isClassicRead(Command command) {
        return command.op == Op.GET
                && !command.has(LEASES | WANT_DETAILS | NO_BUMP | VIVIFY)
                && command.has(WANT_VALUE | TOUCH)
                && isTextKey(command);
    }

    void sent() {
        openGet = null;
    }

    void write(Command command, Output out) {
        command.sharesReply = false;
        if (isClassicRead(command)) {
            classicRead(command, out);
        } else {
            openGet = null;
            other(command, out);
        }
        out.endLine();
    }

    private void classicRead(Command command, Output out) {
        Command previous = openGet;
        openGet = command.has(TOUCH) ? null : command;
        if (!command.has(WANT_VALUE)) {
            key(command, out.put("touch")).put(' ').putSigned(exptime(command.expiry));
        } else if (command.has(TOUCH)) {
            key(command, out.put("gats ").putSigned(exptime(command.expiry)));
        } else if (previous != null && openGetKeys++ < MAX_KEYS_PER_GET) {
            previous.sharesReply = true;
            out.length -= 2;
            key(command, out);
        } else {
            openGetKeys = 1;
            key(command, out.put("gets"));
        }
    }

    private void other(Command command, Output out) {
        switch (command.op) {
            case GET -> get(command, out);
            case STORE -> store(command, out);
            case DELETE -> {
                meta("md", command, out).put(command.has(KEEP_ITEM) ? " x" : "");
                if (command.has(KEEP_ITEM)) {
                    out.put(" F").putUnsigned(Integer.toUnsignedLong(command.flags));
                }
                expiry(command.has(TOUCH), " T", command.expiry, out);
                tokens(command, out);
            }
            case ARITHMETIC -> {
                meta("ma", command, out).put(" v c M").put(command.mode.code);
                out.put(" D").putUnsigned(command.number).put(" J").putUnsigned(command.initial);
                times(command, out);
                tokens(command, out);
            }
            case FLUSH -> out.put("flush_all ").putSigned(exptime(command.expiry));
            case STATS -> out.put("stats ").putOneLine(command.text);
            case MEMORY_LIMIT -> out.put("cache_memlimit ").putUnsigned(command.number);
            case LOG_IN -> {
                out.put("set login 0 0 ")
                        .putUnsigned(command.keyLength + 1L + command.value.length)
                        .endLine();
                out.put(command.key, 0, command.keyLength).put(' ').put(command.value);
            }
            default -> out.put("mn");
        }
    }

    private void get(Command command, Output out) {
        // 1.6.18 answers me with the key's raw bytes, so a key with a line end would break the reply.
        if (command.has(INSPECT) && !command.has(WANT_VALUE) && isTextKey(command)) {
            meta("me", command, out);
            return;
        }
        meta("mg", command, out).put(command.has(WANT_VALUE) ? " v f c" : " s f c");
        out.put(command.has(WANT_DETAILS) ? " h l" : "").put(command.has(NO_BUMP) ? " u" : "");
        expiry(command.has(RECACHE) && command.has(RECACHE_BEFORE_TOUCH), " R", command.recacheExpiry, out);
        times(command, out);
        expiry(command.has(RECACHE) && !command.has(RECACHE_BEFORE_TOUCH), " R", command.recacheExpiry, out);
        if (command.has(SET_CAS)) {
            out.put(" E").putUnsigned(command.newCas - casOffset.getAsLong());
        }
    }

    private void store(Command command, Output out) {
        if (command.has(OVERSIZED)) {
            if (command.has(DROP_IF_REFUSED)) {
                meta("md", command, out);
            } else {
                out.put("mn");
            }
            return;
        }
        if (command.has(Options.NO_TOKEN) && hasClassicForm(command)) {
            classicStore(command, out);
            return;
        }
        boolean text = isTextKey(command);
        (text ? key(command, out.put("ms")) : base64Key(command, out.put("ms"))).put(' ');
        out.putUnsigned(command.value.length).put(text ? " c" : " b c");
        if (command.flags != 0) {
            out.put(" F").putUnsigned(Integer.toUnsignedLong(command.flags));
        }
        if (command.mode != Mode.SET) {
            out.put(" M").put(command.mode.code).put(command.mode.joins() ? " s" : "");
        }
        expiry(command.expiry != Expiry.NEVER, " T", command.expiry, out);
        expiry(command.has(VIVIFY), " N", command.vivifyExpiry, out);
        tokens(command, out);
        out.endLine().put(command.value);
    }

    /** Whether this is an add, replace, append, prepend or cas that needs no meta flag. */
    static boolean hasClassicForm(Command command) {
        return command.op == Op.STORE
                && command.has(COMPARE_CAS) == (command.mode == Mode.SET)
                && !command.has(SET_CAS | INVALIDATE | VIVIFY | OVERSIZED | Options.STREAMED)
                && isTextKey(command);
    }

    private void classicStore(Command command, Output out) {
        String verb = switch (command.mode) {
            case ADD -> "add";
            case REPLACE -> "replace";
            case APPEND -> "append";
            case PREPEND -> "prepend";
            default -> "cas";
        };
        key(command, out.put(verb)).put(' ').putUnsigned(Integer.toUnsignedLong(command.flags));
        out.put(' ').putSigned(exptime(command.expiry)).put(' ').putUnsigned(command.value.length);
        if (command.has(COMPARE_CAS)) {
            out.put(' ').putUnsigned(command.cas == 0 ? 0 : command.cas - casOffset.getAsLong());
        }
        out.endLine().put(command.value);
    }

    /** Writes T, N and t in the client's order. */
    private void times(Command command, Output out) {
        boolean vivifyFirst = command.has(Options.VIVIFY_BEFORE_TOUCH);
        boolean ttlBeforeFirst = command.has(vivifyFirst || !command.has(TOUCH) ? TTL_BEFORE_VIVIFY : TTL_BEFORE_TOUCH);
        boolean ttlBeforeLast = command.has(TTL_BEFORE_TOUCH | TTL_BEFORE_VIVIFY);
        out.put(ttlBeforeFirst ? " t" : "");
        expiry(vivifyFirst, " N", command.vivifyExpiry, out);
        expiry(command.has(TOUCH) && !vivifyFirst, " T", command.expiry, out);
        out.put(ttlBeforeLast && !ttlBeforeFirst ? " t" : "");
        expiry(vivifyFirst, " T", command.expiry, out);
        expiry(command.has(VIVIFY) && !vivifyFirst, " N", command.vivifyExpiry, out);
        out.put(ttlBeforeLast ? "" : " t");
    }

    private void tokens(Command command, Output out) {
        if (command.has(COMPARE_CAS)) {
            long offset = casOffset.getAsLong();
            // To a write that asks whether its token is older, one from below the offset is.
            boolean older = command.op == Op.STORE
                    && !command.mode.joins()
                    && command.has(INVALIDATE)
                    && Long.compareUnsigned(command.cas, offset) < 0;
            out.put(" C").putUnsigned(older || command.cas == 0 ? 0 : command.cas - offset);
        }
        if (command.has(SET_CAS)) {
            out.put(" E").putUnsigned(command.newCas - casOffset.getAsLong());
        }
        out.put(command.has(INVALIDATE) ? " I" : "");
    }

    private void expiry(boolean present, String flag, long expiry, Output out) {
        if (present) {
            out.put(flag).putSigned(exptime(expiry));
        }
    }

    private long exptime(long expiry) {
        return Expiry.toExptime(expiry, unixMillis.getAsLong());
    }

    private static Output meta(String verb, Command command, Output out) {
        return isTextKey(command)
                ? key(command, out.put(verb))
                : base64Key(command, out.put(verb)).put(" b");
    }

    private static Output key(Command command, Output out) {
        return out.put(' ').put(command.key, 0, command.keyLength);
    }

    private static Output base64Key(Command command, Output out) {
        return out.put(' ').put(Base64.getEncoder().encode(Arrays.copyOf(command.key, command.keyLength)));
    }
}
