package dev.larder.routing;

import dev.larder.net.server.Backend;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Where commands go. Commands on one key that are sent to the same route take effect in order. */
public interface Route {
    /** A streamed command has a {@link PendingSink} as its sink. */
    void send(Exchange exchange);

    /** memcached tells a TTL only with a read that also claims a stale item's refill. This undoes the claim. */
    static Exchange giveBackLease(byte[] key, int keyLength, long cas) {
        Exchange release = own(Op.DELETE, key, keyLength, Options.INVALIDATE | Options.COMPARE_CAS, released -> {});
        release.command.cas = cas;
        return release;
    }

    /** A command of the routing layer's own. Its owner must copy the result's value if it keeps it. */
    static Exchange own(Op op, byte[] key, int keyLength, int options, Consumer<Result> then) {
        var exchange = new Exchange(done -> then.accept(done.result));
        exchange.command.op = op;
        exchange.command.options = options;
        exchange.command.key(key, 0, keyLength);
        return exchange;
    }

    /** Runs a copy of the command, on the backend's own loop. The result's value is its own. */
    static CompletableFuture<Result> ask(Backend backend, Command command) {
        var answer = new CompletableFuture<Result>();
        var step = new Exchange(done -> {
            done.result.value.detach();
            answer.complete(done.result);
        });
        step.command.copyFrom(command);
        backend.prepare(step);
        backend.execute(step);
        return answer;
    }

    /** Asks for a group of statistics. */
    static Exchange stats(String group, Consumer<Result> then) {
        Exchange stats = own(Op.STATS, new byte[0], 0, 0, then);
        stats.command.text = group;
        return stats;
    }
}
