package dev.larder.routing.remote;

import dev.larder.net.security.ClientTls;
import dev.larder.net.security.Login;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import org.jspecify.annotations.Nullable;

/**
 * How nodes are spoken to.
 *
 * @param timeoutMillis how long a command may wait for its node
 * @param missIfUnavailable whether a read of a node that does not answer is a miss, or else an error
 * @param login sent only to a node that asks for one
 */
public record LinkSettings(
        long timeoutMillis,
        boolean missIfUnavailable,
        @Nullable ClientTls tls,
        @Nullable Login login,
        Location location) {
    /** The same, with errors in place of misses. */
    public LinkSettings strict() {
        return new LinkSettings(timeoutMillis, false, tls, login, location);
    }

    /** Ends a command whose node cannot be asked. */
    public void refuse(Exchange exchange, String reason) {
        exchange.result.fail(Status.UNAVAILABLE, reason);
        softenToMiss(exchange);
        exchange.complete();
    }

    public void softenToMiss(Exchange exchange) {
        Command command = exchange.command;
        if (exchange.result.status == Status.UNAVAILABLE
                && missIfUnavailable
                && command.op == Op.GET
                && command.has(Options.WANT_VALUE)
                && !command.has(Options.VIVIFY | Options.STRICT)) {
            exchange.result.fail(Status.NOT_FOUND, "");
        }
    }
}
