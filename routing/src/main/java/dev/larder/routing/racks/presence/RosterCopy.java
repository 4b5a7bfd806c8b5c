package dev.larder.routing.racks.presence;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.Route;
import dev.larder.routing.remote.Link;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The roster on one node: what this process has last read there, and the way to change it. */
final class RosterCopy {
    private static final byte[] KEY = OwnKeys.named("roster").getBytes(ISO_8859_1);

    final Link link;

    /** Null if the node had none. */
    @Nullable
    RosterEntries entries;

    /** When the latest read that found a roster was sent. */
    long readAtMillis = Long.MIN_VALUE / 2;

    /** Since when every read has been answered, and since when every one has found no roster. */
    long answeringSinceMillis = Long.MAX_VALUE;

    long absentSinceMillis = Long.MAX_VALUE;
    long dueMillis;

    private long cas;

    RosterCopy(Link link) {
        this.link = link;
    }

    String name() {
        return link.node.address().name();
    }

    /** Gives whether the node has answered. An inspection is in none of the statistics that people watch. */
    CompletableFuture<Boolean> read() {
        long askedAtMillis = link.loop.nowMillis;
        return send(Op.GET, Options.INSPECT | Options.NO_BUMP, command -> {})
                .thenCompose(item -> item.status != Status.OK || (entries != null && item.cas == cas)
                        ? completedFuture(item)
                        : send(Op.GET, Options.WANT_VALUE, command -> {}))
                .thenApply(item -> note(item, askedAtMillis));
    }

    private boolean note(Result item, long askedAtMillis) {
        long now = link.loop.nowMillis;
        answeringSinceMillis = item.status.isError() ? Long.MAX_VALUE : Math.min(answeringSinceMillis, now);
        absentSinceMillis = item.status == Status.NOT_FOUND ? Math.min(absentSinceMillis, now) : Long.MAX_VALUE;
        if (item.status == Status.NOT_FOUND) {
            entries = null;
        } else if (item.status == Status.OK) {
            entries = item.has(Result.HAS_VALUE) ? RosterEntries.parse(item.value.toArray()) : entries;
            cas = item.cas;
            readAtMillis = askedAtMillis;
        }
        return !item.status.isError();
    }

    /** Replaces the roster that was read last, unless another process has changed it since. */
    CompletableFuture<Result> write(RosterEntries next, long deadlineMillis) {
        return send(Op.STORE, entries == null ? 0 : Options.COMPARE_CAS, command -> {
            command.mode = entries == null ? Mode.ADD : Mode.SET;
            command.cas = entries == null ? 0 : cas;
            command.deadlineMillis = deadlineMillis;
            command.value.view(next.toBytes());
        });
    }

    CompletableFuture<Result> flush(long deadlineMillis) {
        return send(Op.FLUSH, Options.CLEANING, command -> command.deadlineMillis = deadlineMillis);
    }

    private CompletableFuture<Result> send(Op op, int options, Consumer<Command> fill) {
        var answer = new CompletableFuture<Result>();
        Exchange exchange = Route.own(
                op, KEY, op.hasKey() ? KEY.length : 0, options | Options.STRICT | Options.KEEP_IF_FAILED, result -> {
                    result.value.detach();
                    answer.complete(result);
                });
        fill.accept(exchange.command);
        link.send(exchange);
        return answer;
    }
}
