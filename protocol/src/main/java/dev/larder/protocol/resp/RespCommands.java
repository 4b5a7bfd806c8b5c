package dev.larder.protocol.resp;

import static dev.larder.protocol.Options.DROP_IF_REFUSED;
import static dev.larder.protocol.Options.KEEP_TTL;
import static dev.larder.protocol.Options.NO_BUMP;
import static dev.larder.protocol.Options.TOUCH;
import static dev.larder.protocol.Options.WANT_DETAILS;
import static dev.larder.protocol.Options.WANT_VALUE;
import static java.util.Objects.requireNonNull;

import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Rewrite;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import java.util.List;
import java.util.Locale;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Turns Redis's commands on keys into the command model. The error texts are Redis's, since clients match them. */
final class RespCommands {
    static final String SYNTAX_ERROR = "syntax error";

    private final Arguments arguments;
    private final LongSupplier unixMillis;

    RespCommands(Arguments arguments, LongSupplier unixMillis) {
        this.arguments = arguments;
        this.unixMillis = unixMillis;
    }

    /** Fills the command for the key at argument {@code index}. Returns the next key's index, or 0 at the end. */
    int read(int index, Command command) {
        RespVerb verb = RespVerb.of(arguments);
        String objection = verb == null ? unknown() : index == 1 ? objection(verb) : null;
        if (verb == null || objection != null) {
            command.beforeLogin = true;
            // A web page can make a browser send commands to loopback, but only inside an HTTP request.
            if (arguments.is(0, "post") || arguments.is(0, "host:")) {
                command.refuseAndClose(Status.CLIENT_ERROR, "this port speaks RESP, not HTTP");
            } else {
                refuse(command, requireNonNull(objection));
            }
            return 0;
        }
        command.form = verb.form();
        arguments.decimals.failed = false;
        if (verb.keys == RespVerb.Keys.NONE) {
            ServerCommands.read(verb, arguments, command);
            return 0;
        }
        arguments.asKey(index, command);
        onKey(verb, index, command);
        command.opaque = arguments.count - 1;
        command.last = verb.keys.last > 0 || index + verb.keys.step >= arguments.count;
        return command.last ? 0 : index + verb.keys.step;
    }

    /** The next argument is over the size limit. */
    void refuseOversized(Command command) {
        boolean replaces = arguments.count == 2
                ? arguments.is(0, "set") || arguments.is(0, "getset")
                : arguments.count == 3 && (arguments.is(0, "setex") || arguments.is(0, "psetex"));
        if (replaces && arguments.length(1) <= WireLimits.MAX_LONG_KEY_BYTES) {
            arguments.asKey(1, command);
            set(command, Op.STORE, Mode.SET, Options.OVERSIZED | DROP_IF_REFUSED);
        } else {
            command.refuse(Status.TOO_LARGE, "");
        }
    }

    static void refuseOversizedSet(byte[] key, boolean onlyAdds, Command command) {
        command.key(key, 0, key.length);
        set(command, Op.STORE, Mode.SET, Options.OVERSIZED | (onlyAdds ? 0 : DROP_IF_REFUSED));
    }

    private String unknown() {
        var start = new StringBuilder();
        for (int i = 1; i < arguments.count && start.length() < 128; i++) {
            start.append('\'').append(arguments.excerpt(i)).append("' ");
        }
        return "unknown command '" + arguments.excerpt(0) + "', with args beginning with: " + start;
    }

    private @Nullable String objection(RespVerb verb) {
        if (!verb.accepts(arguments.count)) {
            return wrongArity(verb.word);
        }
        int last = verb.keys.last < 0 ? arguments.count - 1 : verb.keys.last;
        for (int i = 1; i <= last; i += verb.keys.step) {
            if (arguments.length(i) > WireLimits.MAX_LONG_KEY_BYTES) {
                return "key is longer than " + WireLimits.MAX_LONG_KEY_BYTES + " bytes";
            }
        }
        return null;
    }

    static String wrongArity(String name) {
        return "wrong number of arguments for '" + name + "' command";
    }

    private void onKey(RespVerb verb, int index, Command command) {
        switch (verb) {
            case GET, MGET -> set(command, Op.GET, Mode.SET, WANT_VALUE);
            case SET -> setWithOptions(command);
            case MSET -> store(command, Mode.SET, index + 1);
            case SETNX -> store(command, Mode.ADD, 2);
            case SETEX, PSETEX -> {
                store(command, Mode.SET, 3);
                expiry(verb, 2, verb == RespVerb.SETEX ? 1000 : 1, false, command);
            }
            case GETSET -> {
                arguments.asValue(2, command);
                set(command, Op.REWRITE, Mode.SET, WANT_VALUE | DROP_IF_REFUSED);
            }
            case GETDEL -> set(command, Op.REWRITE, Mode.TAKE, WANT_VALUE);
            case GETEX -> getAndExpire(command);
            case APPEND -> {
                store(command, Mode.APPEND, 2);
                command.options = Options.VIVIFY | WANT_DETAILS;
            }
            case GETRANGE -> {
                set(command, Op.GET, Mode.SET, WANT_VALUE | Options.RANGE);
                command.initial = arguments.integer(2);
                command.number = arguments.integer(3);
                refuseBadInteger(command);
            }
            case DEL, UNLINK -> set(command, Op.DELETE, Mode.SET, 0);
            case INCR, DECR, INCRBY, DECRBY -> count(verb, command);
            case INCRBYFLOAT -> {
                arguments.asValue(2, command);
                set(command, Op.REWRITE, Mode.ADD_DECIMAL, 0);
            }
            case EXPIRE, PEXPIRE, EXPIREAT, PEXPIREAT -> expire(verb, command);
            case PERSIST -> {
                set(command, Op.REWRITE, Mode.RETIME, 0);
                command.number = Rewrite.IF_TTL;
            }
            default -> set(command, Op.GET, Mode.SET, WANT_DETAILS | NO_BUMP);
        }
    }

    private void store(Command command, Mode mode, int valueIndex) {
        arguments.asValue(valueIndex, command);
        set(command, Op.STORE, mode, mode == Mode.SET ? DROP_IF_REFUSED : 0);
    }

    private void setWithOptions(Command command) {
        store(command, Mode.SET, 2);
        int timeWord = 0;
        for (int i = 3; i < arguments.count; i++) {
            if (arguments.is(i, "nx") && command.mode != Mode.REPLACE) {
                command.mode = Mode.ADD;
            } else if (arguments.is(i, "xx") && command.mode != Mode.ADD) {
                command.mode = Mode.REPLACE;
            } else if (arguments.is(i, "get")) {
                command.options |= WANT_VALUE;
            } else if (arguments.is(i, "keepttl") && timeWord == 0) {
                command.options |= KEEP_TTL;
            } else if (isTimeWord(i, timeWord) && !command.has(KEEP_TTL)) {
                timeWord = i++;
            } else {
                refuse(command, SYNTAX_ERROR);
                return;
            }
        }
        command.op = command.has(WANT_VALUE | KEEP_TTL) ? Op.REWRITE : Op.STORE;
        command.options &= command.mode == Mode.ADD ? ~DROP_IF_REFUSED : ~0;
        timeOption(RespVerb.SET, timeWord, command);
    }

    private void getAndExpire(Command command) {
        boolean persist = false;
        int timeWord = 0;
        for (int i = 2; i < arguments.count; i++) {
            if (arguments.is(i, "persist") && timeWord == 0) {
                persist = true;
            } else if (isTimeWord(i, timeWord) && !persist) {
                timeWord = i++;
            } else {
                refuse(command, SYNTAX_ERROR);
                return;
            }
        }
        set(command, Op.GET, Mode.SET, WANT_VALUE | (persist || timeWord != 0 ? TOUCH : 0));
        timeOption(RespVerb.GETEX, timeWord, command);
    }

    /** A time option may be repeated, but not mixed with another. */
    private boolean isTimeWord(int index, int earlier) {
        return index + 1 < arguments.count
                && (arguments.is(index, "ex")
                        || arguments.is(index, "px")
                        || arguments.is(index, "exat")
                        || arguments.is(index, "pxat"))
                && (earlier == 0 || arguments.text(earlier).equalsIgnoreCase(arguments.text(index)));
    }

    private void timeOption(RespVerb verb, int word, Command command) {
        if (word != 0) {
            boolean seconds = arguments.is(word, "ex") || arguments.is(word, "exat");
            expiry(verb, word + 1, seconds ? 1000 : 1, arguments.length(word) > 2, command);
        }
    }

    /** Only the EXPIRE family takes a time that is not positive. */
    private void expiry(RespVerb verb, int index, long unitMillis, boolean absolute, Command command) {
        long time = arguments.integer(index);
        long room = Long.MAX_VALUE - (absolute ? 0 : unixMillis.getAsLong());
        long least = verb.shape == RespVerb.Shape.COUNT ? Long.MIN_VALUE / unitMillis : 1;
        if (time < least || time > room / unitMillis) {
            refuse(command, "invalid expire time in '" + verb.word + "' command");
        }
        refuseBadInteger(command);
        command.expiry = absolute ? Expiry.atUnixMillis(time * unitMillis) : Expiry.inMillis(time * unitMillis);
    }

    private void expire(RespVerb verb, Command command) {
        int conditions = 0;
        for (int i = 3; i < arguments.count; i++) {
            int condition =
                    List.of("nx", "xx", "gt", "lt").indexOf(arguments.excerpt(i).toLowerCase(Locale.ROOT));
            if (condition < 0) {
                refuse(command, "Unsupported option " + arguments.excerpt(i));
                return;
            }
            conditions |= List.of(Rewrite.IF_NO_TTL, Rewrite.IF_TTL, Rewrite.IF_LATER, Rewrite.IF_SOONER)
                    .get(condition);
        }
        if ((conditions & Rewrite.IF_NO_TTL) != 0 && conditions != Rewrite.IF_NO_TTL) {
            refuse(command, "NX and XX, GT or LT options at the same time are not compatible");
        } else if ((conditions & Rewrite.IF_LATER) != 0 && (conditions & Rewrite.IF_SOONER) != 0) {
            refuse(command, "GT and LT options at the same time are not compatible");
        } else {
            set(command, conditions == 0 ? Op.GET : Op.REWRITE, Mode.RETIME, conditions == 0 ? TOUCH : 0);
            command.number = conditions;
            expiry(verb, 2, verb.word.startsWith("p") ? 1 : 1000, verb.word.endsWith("at"), command);
        }
    }

    private void count(RespVerb verb, Command command) {
        long step = verb.arity == 2 ? 1 : arguments.integer(2);
        boolean down = verb == RespVerb.DECR || verb == RespVerb.DECRBY;
        set(command, Op.REWRITE, Mode.ADD_INTEGER, 0);
        command.number = down ? -step : step;
        if (down && step == Long.MIN_VALUE) {
            refuse(command, "decrement would overflow");
        }
        refuseBadInteger(command);
    }

    private void refuseBadInteger(Command command) {
        if (arguments.decimals.failed) {
            refuse(command, Rewrite.NOT_AN_INTEGER);
        }
    }

    private static void set(Command command, Op op, Mode mode, int options) {
        command.op = op;
        command.mode = mode;
        command.options = options;
    }

    static void refuse(Command command, String message) {
        command.refuse(Status.CLIENT_ERROR, message);
    }
}
