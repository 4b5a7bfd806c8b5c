package dev.larder.router.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.redis.CallWords;
import dev.larder.protocol.redis.ScriptSources;
import dev.larder.protocol.resp.RespVerb;
import dev.larder.routing.pool.NodesBackend;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A router sends a script's source with every call, so a node that is new or has restarted can run it. A script that was loaded through
 * another router is fetched from any node that has it.
 */
record Scripts(NodesBackend pool, ScriptSources sources) {
    /** Gives the call its script's source, in place of a SHA-1. Returns the SHA-1 if this router does not know it, and else null. */
    @Nullable
    String addSource(Command call) {
        RespVerb verb = RespVerb.ofCall(call);
        List<byte[]> words = verb != null && verb.runsScript() ? CallWords.split(call.value) : List.of();
        if (words.size() < 2) {
            return null;
        }
        if (verb == RespVerb.EVAL || verb == RespVerb.EVAL_RO) {
            sources.add(words.get(1));
            return null;
        }
        String sha = new String(words.get(1), ISO_8859_1);
        byte[] source = sources.get(sha);
        if (source == null) {
            return sha;
        }
        words.set(0, (verb == RespVerb.EVALSHA ? RespVerb.EVAL : RespVerb.EVAL_RO).word.getBytes(ISO_8859_1));
        words.set(1, source);
        call.value.view(CallWords.join(words));
        return null;
    }

    /** A script that nobody has is left for the node to report. */
    CompletableFuture<?> resolve(Command call) {
        String unknown = addSource(call);
        if (unknown == null) {
            return Futures.done();
        }
        var lookup = new Command();
        lookup.op = Op.SCRIPT;
        lookup.mode = Mode.READ;
        lookup.value.view(unknown.getBytes(ISO_8859_1));
        return manage(lookup).thenRun(() -> addSource(call));
    }

    /** Runs a command of {@link Op#SCRIPT} here and on every node. One node that answers is enough. */
    CompletableFuture<Result> manage(Command command) {
        byte[] value = command.value.toArray();
        Mode mode = command.mode;
        var answers = new CompletableFuture<List<Result>>();
        pool.askAll(command, answers::complete);
        return answers.thenApply(results -> {
            if (results.stream().allMatch(result -> result.status.isError())) {
                return results.stream()
                        .min(Comparator.comparing(result -> result.status == Status.UNAVAILABLE))
                        .orElse(Steps.failure(Status.UNAVAILABLE, "this router has no map yet"));
            }
            var outcome = new Result();
            switch (mode) {
                case TAKE -> sources.clear();
                case READ -> {
                    results.forEach(result ->
                            result.stats.values().forEach(source -> sources.add(source.getBytes(ISO_8859_1))));
                    outcome.stats = sources.find(List.of(new String(value, ISO_8859_1).split(" ", -1)));
                }
                default -> sources.add(value);
            }
            return outcome;
        });
    }
}
