package dev.larder.protocol.resp;

import static dev.larder.protocol.resp.RespWriter.integer;
import static dev.larder.protocol.resp.RespWriter.simple;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Input;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** RESP2 and RESP3. The results of a request on many keys are folded into its one reply. */
public final class RespDialect implements Dialect {
    private final RespDecoder decoder;
    private final RespWriter writer = new RespWriter();
    private final ServerReplies server;

    // The request whose keys are being answered.
    private boolean arrayBegun;
    private long successes;
    private @Nullable String error;

    public RespDialect(WireLimits limits, long clientId, LongSupplier unixMillis) {
        decoder = new RespDecoder(limits, unixMillis);
        server = new ServerReplies(writer, clientId);
    }

    @Override
    public boolean decode(Input in, Command command) {
        return decoder.decode(in, command);
    }

    @Override
    public boolean encodeHead(Command command, Result result, Output out) {
        RespVerb verb = RespVerb.of(command);
        // An append is declined only when its result would be too large.
        Status status =
                verb == RespVerb.APPEND && result.status == Status.NOT_STORED ? Status.TOO_LARGE : result.status;
        if (status.isError() && error == null) {
            error = errorLine(status, result.message);
        }
        successes += status == Status.OK ? 1 : 0;
        boolean valueFollows = false;
        if (error != null && (arrayBegun || command.last)) {
            RespWriter.error(error, out);
            error = null;
        } else if (error == null && verb.shape == RespVerb.Shape.VALUES) {
            if (!arrayBegun) {
                RespWriter.array(command.opaque, out);
                arrayBegun = true;
            }
            valueFollows = value(result, out);
        } else if (command.last) {
            valueFollows = reply(verb, command, result, out);
        }
        if (command.last) {
            arrayBegun = false;
            successes = 0;
        }
        return valueFollows;
    }

    @Override
    public void encodeTail(Command command, Output out) {
        out.endLine();
    }

    @Override
    public void logInWithoutUsers(Command command, Result result) {
        ServerCommands.logInWithoutUsers(command, result);
    }

    private boolean reply(RespVerb verb, Command command, Result result, Output out) {
        boolean ok = result.status == Status.OK;
        switch (verb.shape) {
            case VALUE, VALUES -> {
                if (ok || verb != RespVerb.GETRANGE) {
                    return value(result, out);
                }
                RespWriter.bulk("", out);
            }
            case STORED -> {
                if (!ok || command.has(Options.WANT_VALUE)) {
                    return value(result, out);
                }
                simple("OK", out);
            }
            case OK -> simple("OK", out);
            case COUNT -> integer(successes, out);
            case SIZE -> integer(ok ? result.size : 0, out);
            case NUMBER -> integer(result.number, out);
            case TYPE -> simple(ok ? "string" : "none", out);
            case TIME -> integer(!ok ? -2 : result.ttlMillis == Result.NO_TTL ? -1 : time(verb, result), out);
            case OWN -> server.write(verb, command, result, out);
        }
        return false;
    }

    private boolean value(Result result, Output out) {
        if (result.has(Result.HAS_VALUE)) {
            RespWriter.bulkHeader(result.size, out);
            return true;
        }
        writer.nothing(out);
        return false;
    }

    private static long time(RespVerb verb, Result result) {
        long millis = verb == RespVerb.TTL || verb == RespVerb.PTTL ? result.ttlMillis : result.number;
        return verb == RespVerb.PTTL || verb == RespVerb.PEXPIRETIME ? millis : (millis + 500) / 1000;
    }

    private static String errorLine(Status status, String message) {
        return switch (status) {
            case TOO_LARGE -> "ERR string exceeds maximum allowed size (the server's -I)";
            case OUT_OF_MEMORY -> "OOM command not allowed when used memory > 'maxmemory'.";
            case UNAUTHENTICATED -> "NOAUTH Authentication required.";
            case WRONG_PASSWORD -> "WRONGPASS invalid username-password pair or user is disabled.";
            case UNKNOWN_COMMAND -> "ERR the node does not have this command";
            case REFUSED -> message.startsWith("NOPROTO") ? message : "ERR " + message.replaceFirst("^ERROR:? ", "");
            default -> "ERR " + message;
        };
    }
}
