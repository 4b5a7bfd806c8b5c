package dev.larder.client;

import dev.larder.net.server.Backend;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;

/**
 * An empty item may be the placeholder of somebody's lease, which only a read that knows of leases is told. This asks
 * while the read still has its key's turn, so that no later write of this client comes between.
 */
final class PlaceholderCheck {
    private PlaceholderCheck() {}

    /** Makes a miss of a read that found a placeholder. */
    static void run(Backend backend, Call read, Runnable then) {
        Exchange check = onKeyOf(read, Op.GET, Options.LEASES | Options.NO_BUMP, done -> {
            Result found = done.result;
            if (found.has(Result.WON)) {
                Exchange release = onKeyOf(read, Op.DELETE, Options.COMPARE_CAS, deleted -> {});
                release.command.cas = found.cas;
                execute(backend, release);
            }
            boolean replaced = found.status == Status.OK && found.cas != read.result.cas;
            boolean expiredByRead = found.status == Status.NOT_FOUND && read.command.has(Options.TOUCH);
            if (replaced || Leases.isPlaceholder(found) || (found.status != Status.OK && !expiredByRead)) {
                read.result.fail(Status.NOT_FOUND, "");
            }
            then.run();
        });
        execute(backend, check);
    }

    private static Exchange onKeyOf(Call read, Op op, int options, Exchange.Owner owner) {
        var exchange = new Exchange(owner);
        exchange.command.op = op;
        exchange.command.options = options;
        exchange.command.key(read.command.key, 0, read.command.keyLength);
        return exchange;
    }

    private static void execute(Backend backend, Exchange exchange) {
        backend.prepare(exchange);
        backend.execute(exchange);
    }
}
