package dev.larder.routing.adaptive;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.routing.Route;
import dev.larder.routing.hotkeys.HotCopies;
import dev.larder.routing.pool.Generation;
import dev.larder.routing.pool.MapFollower;
import dev.larder.routing.pool.View;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.sampling.LoadSampler;
import java.util.List;
import java.util.function.LongConsumer;

/** Serves one event loop's clients by the map. It passes moving keys to the mover, uses hot copies, and samples the load. */
public final class AdaptiveBackend extends MapFollower {
    private final HotCopies copies = new HotCopies(this);
    private final Resends resends =
            new Resends(this, () -> current().view.backups().wanted() > 0);
    private final LoadSampler sampler;
    private final LongConsumer onFlush;

    /** {@code onFlush} is told the Unix time in milliseconds of each delayed flush, and 0 for an immediate one. */
    public AdaptiveBackend(Loop loop, LinkSettings settings, LoadSampler sampler, LongConsumer onFlush) {
        super(loop, settings);
        this.sampler = sampler;
        this.onFlush = onFlush;
    }

    @Override
    protected Route movingRoute(View.Moving moving) {
        return link(moving.mover(), moving.moverLinks());
    }

    @Override
    protected void installed(Generation generation) {
        copies.install(
                generation.view,
                node -> generation.routes.get(generation.view.nodes().indexOf(node)));
    }

    @Override
    public boolean keepsOrder(long position) {
        return super.keepsOrder(position) && !copies.hasAny(position);
    }

    @Override
    public boolean keepsOrderAtOwner(long position) {
        return super.keepsOrder(position);
    }

    @Override
    public void execute(Exchange exchange) {
        // A later read of the same client must not reach a copy that this write has yet to delete.
        exchange.exclusive |= exchange.command.writes() && copies.find(exchange) != null;
        super.execute(exchange);
    }

    @Override
    protected void send(Exchange exchange, Route route) {
        HotCopies.Key hot = copies.find(exchange);
        if (hot == null || !copies.tryRead(hot, exchange, route)) {
            route.send(exchange);
        }
    }

    @Override
    protected void flush(Exchange exchange) {
        long now = loop.clock.unixMillis();
        long expiry = exchange.command.expiry;
        long delay = expiry == Expiry.NEVER ? 0 : Expiry.remainingMillis(expiry, now);
        if (!exchange.command.mode.flushesPart()) {
            onFlush.accept(delay > 0 ? now + delay : 0);
        }
        super.flush(exchange);
    }

    @Override
    protected void deliver(Exchange exchange, boolean writes) {
        if (exchange.command.op == Op.FLUSH) {
            copies.clear(copies.all(), exchange);
            return;
        }
        if (writes && exchange.result.status == Status.UNAVAILABLE) {
            resends.add(exchange.command);
        }
        if (exchange.result.status != Status.BULKY && !exchange.command.has(Options.RESEND)) {
            sampler.offer(exchange);
        }
        List<HotCopies.Key> hot = writes ? copies.findAll(exchange) : List.of();
        if (hot.isEmpty()) {
            exchange.complete();
        } else {
            copies.clear(hot, exchange);
        }
    }

    @Override
    public void tick() {
        super.tick();
        resends.tick();
        sampler.tick(loop.nowMillis);
    }
}
