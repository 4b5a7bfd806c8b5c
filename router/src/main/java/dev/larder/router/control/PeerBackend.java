package dev.larder.router.control;

import dev.larder.net.server.Backend;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Op;
import dev.larder.protocol.ValueSink;
import dev.larder.routing.link.Messenger;
import dev.larder.routing.migration.Mover;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** What a router's peer listener serves: the moving keys, and reports. Its loop also runs the control connections. */
record PeerBackend(Mover mover, Messenger messenger, Function<String, CompletableFuture<Map<String, String>>> reports)
        implements Backend {
    @Override
    public void prepare(Exchange first) {
        mover.prepare(first);
    }

    @Override
    public void execute(Exchange exchange) {
        if (exchange.command.op != Op.STATS) {
            mover.execute(exchange);
            return;
        }
        reports.apply(exchange.command.text)
                .whenComplete((stats, _) -> mover.loop.execute(() -> {
                    exchange.result.stats = Objects.requireNonNullElse(stats, Map.of());
                    exchange.complete();
                }));
    }

    @Override
    public ValueSink open(Exchange exchange) {
        return mover.open(exchange);
    }

    @Override
    public void tick() {
        mover.tick();
        messenger.tick();
    }

    @Override
    public void close() {
        mover.close();
        messenger.close();
    }
}
