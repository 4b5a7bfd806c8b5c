package dev.larder.router;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Backend;
import dev.larder.net.server.Exchange;
import dev.larder.net.server.Front;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.PrefixFlush;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSink;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.redis.ScriptSources;
import dev.larder.router.cluster.Deployment;
import dev.larder.router.insight.Insight;
import dev.larder.router.metrics.RequestMeter;
import dev.larder.router.redis.RedisCommands;
import dev.larder.routing.log.RequestLog;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.remote.RemoteNode;
import dev.larder.routing.sampling.Sampler;

/** Passes commands on to the pool, and answers for the router what concerns the router. */
final class RouterBackend implements Backend {
    final RequestMeter meter;

    private final NodesBackend pool;
    private final Front front;
    private final Deployment deployment;
    private final RequestLog log;

    private final RedisCommands redis;
    private final Sampler sampler;
    private final DirectClients directClients;
    private final Loop loop;

    RouterBackend(
            NodesBackend pool, Front front, Deployment deployment, Insight insight, Loop loop, ScriptSources scripts) {
        sampler = insight.newSampler(loop);
        meter = new RequestMeter(loop, sampler);
        directClients = new DirectClients(deployment.cluster(), insight, meter, loop);
        this.loop = loop;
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
        } else if (exchange.command.op == Op.MAP) {
            directClients.answer(exchange.command, exchange.result);
            exchange.complete();
        } else if (exchange.command.op == Op.CHANGES) {
            exchange.fail(Status.UNKNOWN_COMMAND, "");
        } else if (PrefixFlush.is(exchange.command)) {
            observe(exchange);
            flushPrefix(exchange);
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

    private void flushPrefix(Exchange exchange) {
        PrefixDeletion.run(deployment, pool, loop, exchange.command).whenComplete((result, failure) -> {
            if (failure != null) {
                exchange.fail(
                        Status.UNAVAILABLE,
                        String.valueOf(Futures.cause(failure).getMessage()));
            } else {
                exchange.fail(result.status, result.message);
            }
        });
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
        } else if (exchange.command.op == Op.FLUSH) {
            exchange.witness = exchange.witness == null ? sampler : exchange.witness.andThen(sampler);
        }
    }

    @Override
    public boolean hasBackups() {
        RemoteNode any = pool.nodeAt(0);
        return any != null && any.isBackedUp;
    }

    @Override
    public String nodeOf(Exchange exchange) {
        RemoteNode node = exchange.command.op.hasKey() ? pool.nodeAt(exchange.hash) : null;
        return node == null ? "" : node.address().name();
    }

    @Override
    public String whySlow(Exchange exchange) {
        Command command = exchange.command;
        long size = Math.max(command.value.length, exchange.result.has(Result.HAS_VALUE) ? exchange.result.size : 0);
        if (!command.op.hasKey()) {
            return "went to every node";
        } else if (exchange.heldUntilMillis != 0) {
            return "waited for its key to get a new node";
        } else if (size > WireLimits.MAX_SHARED_VALUE_BYTES) {
            return "carried a value of " + size + " bytes";
        } else if (deployment.scheme().usesRacks()) {
            return "waited for the nodes of one or more racks";
        }
        return exchange.sentAtMillis - exchange.startMillis > loop.nowMillis - exchange.sentAtMillis
                ? "waited in the router while its key changed route"
                : "waited for the node's answer";
    }

    @Override
    public void tick() {
        pool.tick();
        sampler.tick();
    }

    @Override
    public void close() {
        pool.close();
    }
}
