package dev.larder.protocol.resp;

import static dev.larder.protocol.resp.Request.SYNTAX_ERROR;
import static dev.larder.protocol.resp.Request.refuse;
import static dev.larder.protocol.resp.Request.wrongArity;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Rewrite;
import dev.larder.protocol.SlowRequest;
import dev.larder.protocol.Status;
import dev.larder.protocol.redis.Databases;
import dev.larder.protocol.redis.ScriptSources;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Checks Redis's commands that have no key, and leaves in the command's arguments what their replies need. */
final class ServerCommands {
    private static final String DEFAULT_USER = "default";
    /** Client libraries match these words. */
    private static final String NO_PASSWORD = "AUTH <password> called without any password configured for the default"
            + " user. Are you sure your configuration is correct?";

    private static final int MAX_ARGUMENTS = 256;
    private static final int MAX_ARGUMENT_BYTES = 4096;
    private static final int DEFAULT_SCAN_COUNT = 10;
    private static final int DEFAULT_SLOW_COUNT = 10;

    private ServerCommands() {}

    static void read(Request request, RespVerb.Reader reader, Command command) {
        Arguments arguments = request.arguments;
        boolean takesAnySize =
                request.verb == RespVerb.PING || request.verb == RespVerb.ECHO || request.verb == RespVerb.SCRIPT;
        if (!takesAnySize
                && (arguments.count > MAX_ARGUMENTS
                        || IntStream.range(1, arguments.count)
                                .anyMatch(i -> arguments.length(i) > MAX_ARGUMENT_BYTES))) {
            refuse(
                    command,
                    "'" + request.verb.word + "' takes " + MAX_ARGUMENTS + " arguments of " + MAX_ARGUMENT_BYTES
                            + " bytes at most");
            return;
        }
        command.arguments = takesAnySize ? List.of() : arguments.textsFrom(1);
        reader.read(request, command);
    }

    /** The reply needs nothing but the arguments. */
    static void answer(Request request, Command command) {
        command.op = Op.ANSWER;
    }

    static void quit(Request request, Command command) {
        command.op = Op.QUIT;
    }

    static void time(Request request, Command command) {
        command.number = request.session.unixMillis.getAsLong();
    }

    /** A node counts the keys of each database only if the number asks for that. */
    static void figures(Request request, Command command) {
        command.op = Op.STATS;
        command.number = 1;
    }

    static void flush(Request request, Command command) {
        Arguments arguments = request.arguments;
        command.op = Op.FLUSH;
        command.number = request.verb == RespVerb.FLUSHALL ? -1 : request.session.database;
        command.mode = command.number > 0 ? Mode.DATABASE : Mode.SET;
        if (arguments.count > (arguments.is(1, "sync") || arguments.is(1, "async") ? 2 : 1)) {
            refuse(command, SYNTAX_ERROR);
        }
    }

    static void keys(Request request, Command command) {
        command.op = Op.KEYS;
        command.number = request.session.database;
        command.text = request.arguments.text(1);
    }

    static void auth(Request request, Command command) {
        Arguments arguments = request.arguments;
        logIn(arguments.count == 2 ? DEFAULT_USER : arguments.text(1), arguments.count - 1, arguments, command);
        if (arguments.count > 3) {
            refuse(command, SYNTAX_ERROR);
        }
    }

    static void select(Request request, Command command) {
        command.number = request.arguments.integer(1);
        if (request.arguments.decimals.failed) {
            refuse(command, Rewrite.NOT_AN_INTEGER);
        } else if (command.number < 0 || command.number >= Databases.COUNT) {
            refuse(command, "DB index is out of range");
        }
    }

    static void script(Request request, Command command) {
        Arguments arguments = request.arguments;
        command.op = Op.SCRIPT;
        if (arguments.is(1, "load") && arguments.count == 3) {
            command.value.view(arguments.bytes(2));
            command.arguments = List.of(ScriptSources.sha1(command.value.array));
        } else if (arguments.is(1, "exists") && arguments.count > 2) {
            command.mode = Mode.READ;
            command.arguments = arguments.textsFrom(2);
            command.value.view(String.join(" ", command.arguments).getBytes(ISO_8859_1));
        } else if (arguments.is(1, "flush")) {
            command.mode = Mode.TAKE;
            if (arguments.count > (arguments.is(2, "sync") || arguments.is(2, "async") ? 3 : 2)) {
                refuse(command, "SCRIPT FLUSH only support SYNC|ASYNC option");
            }
        } else if (arguments.is(1, "kill")) {
            command.refuse(Status.REFUSED, "NOTBUSY No scripts in execution right now.");
        } else if (arguments.is(1, "load") || arguments.is(1, "exists")) {
            refuse(command, wrongArity("script|" + arguments.text(1).toLowerCase(Locale.ROOT)));
        } else {
            refuse(
                    command,
                    "unknown subcommand '" + arguments.excerpt(1) + "'. Larder has SCRIPT LOAD, EXISTS and FLUSH.");
        }
    }

    static void echo(Request request, Command command) {
        Arguments arguments = request.arguments;
        command.opaque = arguments.count - 1;
        if (arguments.count > 2) {
            refuse(command, wrongArity(request.verb.word));
        } else if (arguments.count == 2) {
            arguments.asValue(1, command);
            command.detach();
        }
    }

    /** Leaves the pattern and the type, which is empty for any, as the two arguments. */
    static void scan(Request request, Command command) {
        Arguments arguments = request.arguments;
        byte[] cursor = command.arguments.get(0).getBytes(ISO_8859_1);
        command.op = Op.SCAN;
        command.number = arguments.decimals.unsigned(cursor, 0, cursor.length);
        command.initial = DEFAULT_SCAN_COUNT;
        String error = arguments.decimals.failed ? "invalid cursor" : null;
        String pattern = "*";
        String type = "";
        for (int i = 2; i < arguments.count && error == null; i += 2) {
            if (i + 1 == arguments.count) {
                error = SYNTAX_ERROR;
            } else if (arguments.is(i, "count")) {
                command.initial = arguments.integer(i + 1);
                error = arguments.decimals.failed ? Rewrite.NOT_AN_INTEGER : command.initial < 1 ? SYNTAX_ERROR : null;
            } else if (arguments.is(i, "match")) {
                pattern = arguments.text(i + 1);
            } else if (arguments.is(i, "type")) {
                type = arguments.text(i + 1);
            } else {
                error = SYNTAX_ERROR;
            }
        }
        command.arguments = List.of(pattern, type);
        if (error != null) {
            refuse(command, error);
        }
    }

    /** Leaves the version as the number, and a new name as the one argument. */
    static void hello(Request request, Command command) {
        Arguments arguments = request.arguments;
        command.arguments = List.of();
        command.number = arguments.count > 1 ? arguments.integer(1) : 0;
        if (arguments.decimals.failed) {
            refuse(command, "Protocol version is not an integer or out of range");
        } else if (arguments.count > 1 && command.number != 2 && command.number != 3) {
            command.refuse(Status.REFUSED, "NOPROTO unsupported protocol version");
        }
        for (int i = 2; i < arguments.count && command.refusal == Status.OK; i++) {
            if (arguments.is(i, "auth") && i + 2 < arguments.count) {
                logIn(arguments.text(i + 1), i + 2, arguments, command);
                i += 2;
            } else if (arguments.is(i, "setname") && i + 1 < arguments.count) {
                command.arguments = List.of(arguments.text(++i));
            } else {
                refuse(command, "Syntax error in HELLO option '" + arguments.excerpt(i) + "'");
            }
        }
        command.beforeLogin = command.refusal != Status.OK;
    }

    private static void logIn(String user, int passwordIndex, Arguments arguments, Command command) {
        command.op = Op.LOG_IN;
        command.key(user.getBytes(ISO_8859_1), 0, user.length());
        arguments.asValue(passwordIndex, command);
    }

    /** As in Redis, the default user then takes any password, but only from a client that names the user. */
    static void logInWithoutUsers(Command command, Result result) {
        if (RespVerb.of(command) == RespVerb.AUTH && command.arguments.size() == 1) {
            result.fail(Status.CLIENT_ERROR, NO_PASSWORD);
        } else if (!DEFAULT_USER.equals(new String(command.key, 0, command.keyLength, ISO_8859_1))) {
            result.status = Status.WRONG_PASSWORD;
        }
    }

    static void config(Request request, Command command) {
        Arguments arguments = request.arguments;
        command.op = Op.STATS;
        if (arguments.is(1, "resetstat") && arguments.count == 2) {
            command.text = "reset";
        } else if (!arguments.is(1, "get")) {
            refuse(command, "unknown subcommand '" + arguments.excerpt(1) + "'. Larder has CONFIG GET and RESETSTAT.");
        } else if (arguments.count < 3) {
            refuse(command, wrongArity("config|get"));
        } else {
            command.text = "settings";
        }
    }

    /** Leaves how many entries are wanted in initial, which is negative for all. */
    static void slowLog(Request request, Command command) {
        Arguments arguments = request.arguments;
        boolean gets = arguments.is(1, "get");
        command.op = Op.STATS;
        command.text = arguments.is(1, "reset") ? SlowRequest.RESET : SlowRequest.GROUP;
        command.initial = gets && arguments.count == 3 ? arguments.integer(2) : DEFAULT_SLOW_COUNT;
        if (!gets && !arguments.is(1, "reset") && !arguments.is(1, "len")) {
            refuse(
                    command,
                    "unknown subcommand '" + arguments.excerpt(1) + "'. Larder has SLOWLOG GET, LEN and RESET.");
        } else if (arguments.count > (gets ? 3 : 2)) {
            refuse(command, wrongArity("slowlog|" + arguments.text(1).toLowerCase(Locale.ROOT)));
        } else if (arguments.decimals.failed || command.initial < -1) {
            refuse(command, "count should be greater than or equal to -1");
        }
    }
}
