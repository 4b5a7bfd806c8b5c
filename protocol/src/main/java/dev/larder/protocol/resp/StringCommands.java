package dev.larder.protocol.resp;

import static dev.larder.protocol.Options.DROP_IF_REFUSED;
import static dev.larder.protocol.Options.KEEP_TTL;
import static dev.larder.protocol.Options.NO_BUMP;
import static dev.larder.protocol.Options.TOUCH;
import static dev.larder.protocol.Options.WANT_DETAILS;
import static dev.larder.protocol.Options.WANT_VALUE;
import static dev.larder.protocol.resp.Request.SYNTAX_ERROR;
import static dev.larder.protocol.resp.Request.refuse;

import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Rewrite;
import java.util.List;
import java.util.Locale;

/** Turns Redis's commands on strings, and on keys of any type, into the command model. */
final class StringCommands {
    private StringCommands() {}

    static void get(Request request, Command command) {
        set(command, Op.GET, Mode.SET, WANT_VALUE);
    }

    static void describe(Request request, Command command) {
        set(command, Op.GET, Mode.SET, WANT_DETAILS | NO_BUMP);
    }

    static void bump(Request request, Command command) {
        set(command, Op.GET, Mode.SET, WANT_DETAILS);
    }

    static void inspect(Request request, Command command) {
        set(command, Op.GET, Mode.SET, Options.INSPECT | NO_BUMP);
    }

    static void delete(Request request, Command command) {
        set(command, Op.DELETE, Mode.SET, 0);
    }

    static void take(Request request, Command command) {
        set(command, Op.REWRITE, Mode.TAKE, WANT_VALUE);
    }

    /** The value follows its key. */
    static void setNext(Request request, Command command) {
        store(request, command, Mode.SET, request.index + 1);
    }

    static void add(Request request, Command command) {
        store(request, command, Mode.ADD, 2);
    }

    static void setExpiring(Request request, Command command) {
        store(request, command, Mode.SET, 3);
        expiry(request, 2, request.verb == RespVerb.SETEX ? 1000 : 1, false, command);
    }

    static void swap(Request request, Command command) {
        request.arguments.asValue(2, command);
        set(command, Op.REWRITE, Mode.SET, WANT_VALUE | DROP_IF_REFUSED);
    }

    static void append(Request request, Command command) {
        store(request, command, Mode.APPEND, 2);
        command.options = Options.VIVIFY | WANT_DETAILS;
    }

    static void getRange(Request request, Command command) {
        set(command, Op.GET, Mode.SET, WANT_VALUE | Options.RANGE);
        command.initial = request.arguments.integer(2);
        command.number = request.arguments.integer(3);
        refuseBadInteger(request, command);
    }

    static void addDecimal(Request request, Command command) {
        request.arguments.asValue(2, command);
        set(command, Op.REWRITE, Mode.ADD_DECIMAL, 0);
    }

    static void persist(Request request, Command command) {
        set(command, Op.REWRITE, Mode.RETIME, 0);
        command.number = Rewrite.IF_TTL;
    }

    static void setWithOptions(Request request, Command command) {
        store(request, command, Mode.SET, 2);
        int timeWord = 0;
        for (int i = 3; i < request.arguments.count; i++) {
            if (request.arguments.is(i, "nx") && command.mode != Mode.REPLACE) {
                command.mode = Mode.ADD;
            } else if (request.arguments.is(i, "xx") && command.mode != Mode.ADD) {
                command.mode = Mode.REPLACE;
            } else if (request.arguments.is(i, "get")) {
                command.options |= WANT_VALUE;
            } else if (request.arguments.is(i, "keepttl") && timeWord == 0) {
                command.options |= KEEP_TTL;
            } else if (isTimeWord(request, i, timeWord) && !command.has(KEEP_TTL)) {
                timeWord = i++;
            } else {
                refuse(command, SYNTAX_ERROR);
                return;
            }
        }
        command.op = command.has(WANT_VALUE | KEEP_TTL) ? Op.REWRITE : Op.STORE;
        command.options &= command.mode == Mode.ADD ? ~DROP_IF_REFUSED : ~0;
        timeOption(request, timeWord, command);
    }

    static void getAndExpire(Request request, Command command) {
        boolean persist = false;
        int timeWord = 0;
        for (int i = 2; i < request.arguments.count; i++) {
            if (request.arguments.is(i, "persist") && timeWord == 0) {
                persist = true;
            } else if (isTimeWord(request, i, timeWord) && !persist) {
                timeWord = i++;
            } else {
                refuse(command, SYNTAX_ERROR);
                return;
            }
        }
        set(command, Op.GET, Mode.SET, WANT_VALUE | (persist || timeWord != 0 ? TOUCH : 0));
        timeOption(request, timeWord, command);
    }

    /** A time option may be repeated, but not mixed with another. */
    private static boolean isTimeWord(Request request, int index, int earlier) {
        return index + 1 < request.arguments.count
                && (request.arguments.is(index, "ex")
                        || request.arguments.is(index, "px")
                        || request.arguments.is(index, "exat")
                        || request.arguments.is(index, "pxat"))
                && (earlier == 0 || request.arguments.text(earlier).equalsIgnoreCase(request.arguments.text(index)));
    }

    private static void timeOption(Request request, int word, Command command) {
        if (word != 0) {
            boolean seconds = request.arguments.is(word, "ex") || request.arguments.is(word, "exat");
            expiry(request, word + 1, seconds ? 1000 : 1, request.arguments.length(word) > 2, command);
        }
    }

    /** Only the EXPIRE family takes a time that is not positive. */
    private static void expiry(Request request, int index, long unitMillis, boolean absolute, Command command) {
        long time = request.arguments.integer(index);
        long room = Long.MAX_VALUE - (absolute ? 0 : request.session.unixMillis.getAsLong());
        long least = request.verb.shape == RespVerb.Shape.COUNT ? Long.MIN_VALUE / unitMillis : 1;
        if (time < least || time > room / unitMillis) {
            refuse(command, "invalid expire time in '" + request.verb.word + "' command");
        }
        refuseBadInteger(request, command);
        command.expiry = absolute ? Expiry.atUnixMillis(time * unitMillis) : Expiry.inMillis(time * unitMillis);
    }

    static void expire(Request request, Command command) {
        int conditions = 0;
        for (int i = 3; i < request.arguments.count; i++) {
            int condition = List.of("nx", "xx", "gt", "lt")
                    .indexOf(request.arguments.excerpt(i).toLowerCase(Locale.ROOT));
            if (condition < 0) {
                refuse(command, "Unsupported option " + request.arguments.excerpt(i));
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
            expiry(request, 2, request.verb.word.startsWith("p") ? 1 : 1000, request.verb.word.endsWith("at"), command);
        }
    }

    static void count(Request request, Command command) {
        long step = request.verb.arity == 2 ? 1 : request.arguments.integer(2);
        boolean down = request.verb == RespVerb.DECR || request.verb == RespVerb.DECRBY;
        set(command, Op.REWRITE, Mode.ADD_INTEGER, 0);
        command.number = down ? -step : step;
        if (down && step == Long.MIN_VALUE) {
            refuse(command, "decrement would overflow");
        }
        refuseBadInteger(request, command);
    }

    private static void refuseBadInteger(Request request, Command command) {
        if (request.arguments.decimals.failed) {
            refuse(command, Rewrite.NOT_AN_INTEGER);
        }
    }

    private static void store(Request request, Command command, Mode mode, int valueIndex) {
        request.arguments.asValue(valueIndex, command);
        set(command, Op.STORE, mode, mode == Mode.SET ? DROP_IF_REFUSED : 0);
    }

    private static void set(Command command, Op op, Mode mode, int options) {
        command.op = op;
        command.mode = mode;
        command.options = options;
    }
}
