package dev.larder.protocol.resp;

import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.redis.Databases;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns one request into commands. The error texts are Redis's, since clients match them. */
final class Request {
    static final String SYNTAX_ERROR = "syntax error";

    /** The verbs of lists, streams and pub/sub. */
    private static final Pattern LEFT_OUT =
            Pattern.compile("(?i)b?[lr](push|pop|mpop|move|len|range|rem|set|trim|index|insert|pos)\\w*"
                    + "|x(add|ack|del|group|len|range|read|trim)\\w*|[ps]?(un)?subscribe|s?publish|pubsub");

    final Arguments arguments;
    final Session session;
    RespVerb verb = RespVerb.GET;

    /** The place of the key whose command is being read. */
    int index;

    Request(Arguments arguments, Session session) {
        this.arguments = arguments;
        this.session = session;
    }

    /** Fills the command for the key at argument {@code place}, which is 1 at first. Returns the next key's place, or 0 at the end. */
    int read(int place, Command command) {
        if (place == 1 && !begin(command)) {
            return 0;
        }
        index = place;
        command.form = verb.form();
        arguments.decimals.failed = false;
        KeySpec keys = verb.keys;
        if (verb.reader == null) {
            call(command);
        } else if (keys.first() == 0) {
            ServerCommands.read(this, verb.reader, command);
        } else {
            arguments.asKey(index, session.database, command);
            verb.reader.read(this, command);
            command.opaque = arguments.count - 1;
            command.last = keys.last() > 0 || index + keys.step() >= arguments.count;
        }
        command.options |= Options.REDIS;
        return command.last ? 0 : index + keys.step();
    }

    /** A request that is refused here would abort a transaction. */
    private boolean begin(Command command) {
        RespVerb found = arguments.verb();
        String objection = found == null || !found.isOffered() ? unknown() : objection(found);
        if (found != null && objection == null) {
            verb = found;
            session.counts.count(verb);
            return true;
        }
        command.beforeLogin = true;
        // A web page can make a browser send commands to loopback, but only inside an HTTP request.
        if (arguments.is(0, "post") || arguments.is(0, "host:")) {
            command.refuseAndClose(Status.CLIENT_ERROR, "this port speaks RESP, not HTTP");
        } else {
            refuse(command, String.valueOf(objection));
        }
        return false;
    }

    private String unknown() {
        String name = arguments.excerpt(0);
        if (LEFT_OUT.matcher(name).matches()) {
            return "unknown command '" + name + "': Larder has no lists, streams or pub/sub";
        }
        var start = new StringBuilder();
        for (int i = 1; i < arguments.count && start.length() < 128; i++) {
            start.append('\'').append(arguments.excerpt(i)).append("' ");
        }
        return "unknown command '" + name + "', with args beginning with: " + start;
    }

    private @Nullable String objection(RespVerb found) {
        if (!found.accepts(arguments.count)) {
            return wrongArity(found.word);
        }
        KeySpec keys = found.keys;
        boolean fit = keys.countAt() == 0 || keys.places(arguments).allMatch(this::fitsAsKey);
        for (int i = keys.first(); i > 0 && i <= keys.lastOf(arguments.count); i += keys.step()) {
            fit &= fitsAsKey(i);
        }
        return fit ? null : "key is longer than " + WireLimits.MAX_LONG_KEY_BYTES + " bytes";
    }

    /** The prefix of a database counts. */
    boolean fitsAsKey(int place) {
        int length = arguments.length(place);
        return length <= WireLimits.MAX_LONG_KEY_BYTES - Databases.PREFIX_BYTES
                || Databases.stored(session.database, arguments.bytes(place)).length <= WireLimits.MAX_LONG_KEY_BYTES;
    }

    private void call(Command command) {
        command.op = Op.CALL;
        command.mode = verb.keys.writes() ? Mode.SET : Mode.READ;
        command.options = Options.WANT_VALUE;
        command.flags = session.writer.version;
        command.number = session.database;
        command.value.view(arguments.joined());
        if (verb.keys.last() == 1 && verb.keys.countAt() == 0) {
            arguments.asKey(1, session.database, command);
        } else {
            var keys = new ArrayList<byte[]>();
            verb.keys
                    .places(arguments)
                    .forEach(place -> keys.add(Databases.stored(session.database, arguments.bytes(place))));
            command.keys(keys.isEmpty() ? List.of(Databases.noKey()) : keys);
        }
    }

    static String wrongArity(String name) {
        return "wrong number of arguments for '" + name + "' command";
    }

    static void refuse(Command command, String message) {
        command.refuse(Status.CLIENT_ERROR, message);
    }

    /** The next argument is over the size limit. */
    void refuseOversized(Command command) {
        boolean replaces = arguments.count == 2
                ? arguments.is(0, "set") || arguments.is(0, "getset")
                : arguments.count == 3 && (arguments.is(0, "setex") || arguments.is(0, "psetex"));
        if (replaces && fitsAsKey(1)) {
            refuseOversizedSet(arguments.bytes(1), false, command);
        } else {
            command.refuse(Status.TOO_LARGE, "");
        }
    }

    void refuseOversizedSet(byte[] key, boolean onlyAdds, Command command) {
        command.keys(List.of(Databases.stored(session.database, key)));
        command.op = Op.STORE;
        command.options = Options.REDIS | Options.OVERSIZED | (onlyAdds ? 0 : Options.DROP_IF_REFUSED);
    }
}
