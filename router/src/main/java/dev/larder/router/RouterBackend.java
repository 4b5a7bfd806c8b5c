package dev.larder.router;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Backend;
import dev.larder.net.server.Exchange;
import dev.larder.net.server.Front;
import dev.larder.protocol.Op;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSink;
import dev.larder.protocol.redis.ScriptSources;
import dev.larder.router.cluster.Deployment;
import dev.larder.router.metrics.RequestMeter;
import dev.larder.router.redis.RedisCommands;
import dev.larder.routing.log.RequestLog;
import dev.larder.routing.pool.NodesBackend;

/** Passes commands on to the pool, and answers for the router what concerns the router. */
final class RouterBackend implements Backend {
    private final NodesBackend pool;
    private final Front front;
    private final Deployment deployment;
    private final RequestLog log;
    private final RequestMeter meter;
    private final RedisCommands redis;

    RouterBackend(
            NodesBackend pool,
            Front front,
            Deployment deployment,
            RequestMeter meter,
            Loop loop,
            ScriptSources scripts) {
        this.meter = meter;
        redis = new RedisCommands(pool, front, loop, scripts, this::execute);
        this.deployment = deployment;
        log = deployment.log();
        this.pool = pool;
        this.front = front;
    }

    @Override
    public void prepare(Exchange first) {
        pool.prepare(first);
    }

    @Override
    public void execute(Exchange exchange) {
        if (RedisCommands.takes(exchange.command.op)) {
            observe(exchange);
            redis.execute(exchange);
        } else if (exchange.command.op != Op.STATS) {
            observe(exchange);
            pool.execute(exchange);
        } else if (ClusterStats.GROUPS.contains(exchange.command.text)) {
            pool.askAll(exchange.command, results -> {
                exchange.result.stats = ClusterStats.merge(exchange.command.text, front.stats(), deployment, results);
                exchange.complete();
            });
        } else {
            exchange.fail(Status.UNKNOWN_COMMAND, "");
        }
    }

    @Override
    public ValueSink open(Exchange exchange) {
        observe(exchange);
        return pool.open(exchange);
    }

    private void observe(Exchange exchange) {
        if (log.wants(exchange)) {
            log.follow(exchange, pool, "");
        }
        if (exchange.command.op.hasKey()) {
            meter.follow(exchange);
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
