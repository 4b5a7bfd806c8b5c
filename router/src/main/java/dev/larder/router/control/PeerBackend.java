package dev.larder.router.control;

import dev.larder.net.Backend;
import dev.larder.net.Exchange;
import dev.larder.net.Loop;
import dev.larder.protocol.Op;
import dev.larder.protocol.ValueSink;
import dev.larder.routing.AdaptiveBackend;
import dev.larder.routing.Messenger;
import java.util.Map;
import java.util.function.Function;

/** What a router's peer listener serves: the moving keys, and reports. Its loop also runs the control connections. */
record PeerBackend(AdaptiveBackend mover, Messenger messenger, Loop loop, Function<String, Map<String, String>> reports)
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
        String group = exchange.command.text;
        Thread.ofVirtual().start(() -> {
            Map<String, String> stats = reports.apply(group);
            loop.executor.execute(() -> {
                exchange.result.stats = stats;
                exchange.complete();
            });
        });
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
