package dev.larder.protocol.resp;

import static dev.larder.protocol.redis.RespWriter.integer;
import static dev.larder.protocol.redis.RespWriter.simple;

import dev.larder.protocol.Command;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.redis.CallError;
import dev.larder.protocol.redis.RespWriter;
import dev.larder.protocol.redis.ValueType;
import org.jspecify.annotations.Nullable;

/** Words results in RESP2 or RESP3. The results of a request on many keys are folded into its one reply. */
final class RespReplies {
    private final RespWriter writer;
    private final ServerReplies server;

    // The request whose keys are being answered.
    private boolean arrayBegun;
    private long successes;
    private @Nullable String error;

    RespReplies(Session session) {
        writer = session.writer;
        server = new ServerReplies(session);
    }

    boolean encodeHead(Command command, Result result, Output out) {
        RespVerb verb = RespVerb.of(command);
        Status status = statusOf(verb, result);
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

    /** For a result whose value is whole. */
    void encode(Command command, Result result, Output out) {
        if (encodeHead(command, result, out)) {
            out.put(result.value).endLine();
        }
    }

    private static Status statusOf(RespVerb verb, Result result) {
        return switch (verb) {
            // An append is declined only when its result would be too large.
            case APPEND -> result.status == Status.NOT_STORED ? Status.TOO_LARGE : result.status;
            case MGET -> result.status == Status.WRONG_TYPE ? Status.NOT_FOUND : result.status;
            case STRLEN -> result.has(Result.COLLECTION) ? Status.WRONG_TYPE : result.status;
            default -> result.status;
        };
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
            case TYPE -> simple(ok ? ValueType.of(result.has(Result.COLLECTION), result.flags).word : "none", out);
            case TIME -> integer(!ok ? -2 : result.ttlMillis == Result.NO_TTL ? -1 : time(verb, result), out);
            case OWN -> server.write(verb, command, result, out);
            case WORDED -> {
                return true;
            }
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
            case TOO_LARGE -> CallError.TOO_LARGE;
            case WRONG_TYPE -> CallError.WRONG_TYPE;
            case CROSSED -> "CROSSSLOT Keys in request are not on one node; give them the same {tag}";
            case OUT_OF_MEMORY -> CallError.OUT_OF_MEMORY;
            case UNAUTHENTICATED -> "NOAUTH Authentication required.";
            case WRONG_PASSWORD -> "WRONGPASS invalid username-password pair or user is disabled.";
            case UNKNOWN_COMMAND -> "ERR the node does not have this command";
            case REFUSED ->
                message.matches("(NOPROTO|NOTBUSY|EXECABORT) .*")
                        ? message
                        : "ERR " + message.replaceFirst("^ERROR:? ", "");
            default -> "ERR " + message;
        };
    }
}
