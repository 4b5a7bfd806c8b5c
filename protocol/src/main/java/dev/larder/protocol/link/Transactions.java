package dev.larder.protocol.link;

import dev.larder.protocol.Command;
import dev.larder.protocol.Input;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.redis.Databases;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The requests and the replies that are inside a {@link Op#TRANSACTION} and its result. */
public final class Transactions {
    private Transactions() {}

    /** Makes the command a transaction of these parts, of which the first {@code watches} only check a token. */
    public static void pack(List<Command> parts, int watches, Command command) {
        var frames = new Output(64 * parts.size());
        var keys = new LinkedHashMap<ByteBuffer, byte[]>();
        for (Command part : parts) {
            LinkCodec.encodeInner(part, frames);
            if (part.op.hasKey()) {
                part.keys().forEach(key -> keys.putIfAbsent(ByteBuffer.wrap(key), key));
            }
        }
        command.op = Op.TRANSACTION;
        command.mode = parts.stream().anyMatch(Command::changesItems) ? Mode.SET : Mode.READ;
        command.options = Options.REDIS;
        command.number = watches;
        command.keys(keys.isEmpty() ? List.of(Databases.noKey()) : List.copyOf(keys.values()));
        command.value.view(frames.data, 0, frames.length);
    }

    /** Their values are views of the transaction's. Null if it is malformed. */
    public static @Nullable List<Command> unpack(Command transaction, WireLimits limits) {
        var frames = new LinkDialect(limits);
        Input in = Input.of(transaction.value);
        var parts = new ArrayList<Command>();
        while (in.remaining() > 0) {
            var part = new Command();
            if (!frames.decodeInner(in, part) || part.valueFollows() || !mayBePart(part)) {
                return null;
            }
            parts.add(part);
        }
        boolean whole =
                !transaction.has(Options.OVERSIZED) && transaction.number >= 0 && transaction.number <= parts.size();
        return whole && parts.stream().limit(transaction.number).noneMatch(Command::writes) ? parts : null;
    }

    private static boolean mayBePart(Command part) {
        return switch (part.op) {
            case GET, STORE, DELETE, REWRITE, CALL, FLUSH, STATS, SCAN, KEYS, SCRIPT ->
                part.has(Options.REDIS) && !part.has(Options.BACKUP);
            default -> false;
        };
    }

    /** The result's value must be whole, and not a source. */
    public static void writeResult(Command part, Result result, Output out) {
        if (LinkDialect.encodeReply(part, result, out)) {
            out.put(result.value);
        }
    }

    /** One for each part that is not a watch. Their values are views of the bytes. */
    public static List<Result> readResults(List<Command> parts, Slice replies) {
        var codec = new LinkCodec();
        Input in = Input.of(replies);
        var results = new ArrayList<Result>();
        for (Command part : parts) {
            var result = new Result();
            if (!codec.decode(in, part, result)) {
                result.fail(Status.SERVER_ERROR, "the node's reply is cut short");
            }
            results.add(result);
        }
        return results;
    }
}
