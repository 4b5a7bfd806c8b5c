package dev.larder.router.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.protocol.Command;
import dev.larder.protocol.Input;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.redis.CallWords;
import dev.larder.protocol.resp.RespVerb;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * Renames a key whose new name belongs to another node. It is read, stored under the new name, and then deleted unless it has changed
 * meanwhile. So both names exist for a moment, and a change in that moment counts as having come after the rename.
 */
record Renames(Steps steps) {
    CompletableFuture<Result> run(Command rename) {
        List<byte[]> words = CallWords.split(rename.value);
        List<byte[]> keys = rename.keys();
        if (words.size() != 3 || keys.size() != 2) {
            return completedFuture(Steps.failure(Status.CROSSED, ""));
        }
        return steps.send(call(rename, Mode.READ, keys.getFirst(), RespVerb.EXPORT, words.get(1)))
                .thenCompose(read -> {
                    if (read.status != Status.OK || read.value.array[read.value.offset] != '$') {
                        return completedFuture(read);
                    }
                    Input reply = Input.of(read.value);
                    byte[] item = Arrays.copyOfRange(
                            reply.data, reply.indexOf('\n', reply.position, reply.limit) + 1, reply.limit);
                    return steps.send(call(
                                    rename, Mode.SET, keys.getLast(), RespVerb.ADOPT, words.get(2), words.get(0), item))
                            .thenCompose(stored -> stored.status == Status.OK
                                            && List.of("+OK", ":1").contains(stored.value.toString())
                                    ? delete(
                                                    keys.getFirst(),
                                                    ByteBuffer.wrap(item).getLong())
                                            .thenApply(deleted -> deleted.status.isError() ? deleted : stored)
                                    : completedFuture(stored));
                });
    }

    private static Command call(Command rename, Mode mode, byte[] key, RespVerb verb, byte[]... arguments) {
        var call = new Command();
        call.copyFrom(rename);
        call.mode = mode;
        call.keys(List.of(key));
        call.value.view(CallWords.join(Stream.concat(Stream.of(verb.word.getBytes(ISO_8859_1)), Stream.of(arguments))
                .toList()));
        return call;
    }

    private CompletableFuture<Result> delete(byte[] key, long cas) {
        var delete = new Command();
        delete.op = Op.DELETE;
        delete.options = Options.REDIS | Options.COMPARE_CAS;
        delete.keys(List.of(key));
        delete.cas = cas;
        return steps.send(delete);
    }
}
