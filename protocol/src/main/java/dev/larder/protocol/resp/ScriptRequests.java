package dev.larder.protocol.resp;

import dev.larder.protocol.Command;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.redis.RespWriter;
import java.util.EnumSet;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Carries out the requests of one script as those of a client that speaks RESP2. */
public final class ScriptRequests {
    private static final Set<RespVerb> FORBIDDEN = EnumSet.of(
            RespVerb.MULTI,
            RespVerb.EXEC,
            RespVerb.DISCARD,
            RespVerb.WATCH,
            RespVerb.UNWATCH,
            RespVerb.SCRIPT,
            RespVerb.HELLO,
            RespVerb.AUTH,
            RespVerb.CLIENT,
            RespVerb.CONFIG,
            RespVerb.QUIT,
            RespVerb.ROLE);

    private final Arguments arguments = new Arguments();
    private final Session session;
    private final Request request;
    private final RespReplies replies;

    public ScriptRequests(LongSupplier unixMillis, CommandCounts counts) {
        session = new Session(0, unixMillis, counts);
        request = new Request(arguments, session);
        replies = new RespReplies(session);
    }

    public void select(int database) {
        session.database = database;
    }

    /** Adds a word to the next request. It lies in the array that {@link #run} is given. */
    public void add(int offset, int length) {
        arguments.add(offset, length);
    }

    public void clear() {
        arguments.clear();
    }

    /** Reads each of the request's commands into {@code command}, has it run, and writes the one reply. */
    public void run(byte[] words, Command command, Supplier<Result> runner, Output reply) {
        arguments.lookAt(words, 0);
        String objection = objection();
        if (objection != null) {
            RespWriter.error("ERR " + objection, reply);
        }
        for (int place = objection == null ? 1 : 0; place != 0; ) {
            command.reset();
            place = request.read(place, command);
            replies.encode(command, runner.get(), reply);
        }
        arguments.release();
    }

    private @Nullable String objection() {
        RespVerb verb = arguments.count == 0 ? null : arguments.verb();
        if (verb == null || !verb.isOffered()) {
            return arguments.count == 0
                    ? "Please specify at least one argument for this redis lib call"
                    : "Unknown Redis command called from script";
        }
        if (!verb.accepts(arguments.count)) {
            return "Wrong number of args calling Redis command from script";
        }
        return FORBIDDEN.contains(verb) || verb.runsScript() ? "This Redis command is not allowed from script" : null;
    }
}
