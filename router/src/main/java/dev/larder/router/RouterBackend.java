package dev.larder.router;

import dev.larder.net.Backend;
import dev.larder.net.Exchange;
import dev.larder.net.Front;
import dev.larder.routing.PoolBackend;

/** Passes commands on to the pool, and answers for the router what concerns the router. */
final class RouterBackend implements Backend {
    private final PoolBackend pool;
    private final Front front;

    RouterBackend(PoolBackend pool, Front front) {
        this.pool = pool;
        this.front = front;
    }

    @Override
    public void prepare(Exchange first) {
        pool.prepare(first);
    }

    @Override
    public void execute(Exchange exchange) {
        switch (exchange.command.op) {
            case STATS ->
                pool.askAll(exchange.command, results -> {
                    ClusterStats.merge(exchange.command.text, front.stats(), results, exchange.result);
                    exchange.complete();
                });
            case VERBOSITY -> {
                front.stats().verbosity(exchange.command.number);
                exchange.complete();
            }
            default -> pool.execute(exchange);
        }
    }

    @Override
    public void tick() {
        pool.tick();
    }

    @Override
    public void close() {
        pool.close();
    }
}
