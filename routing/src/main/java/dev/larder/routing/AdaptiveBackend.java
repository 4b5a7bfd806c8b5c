package dev.larder.routing;

import static java.util.Objects.requireNonNull;

import dev.larder.net.Exchange;
import dev.larder.net.Loop;
import dev.larder.placement.KeyHasher;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.text.StockCodec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One event loop's way to a pool whose map changes.
 *
 * <p>Each command belongs to the {@link Generation} it began in. When a new view gives a key another route, its
 * commands are held until the older generations have drained, so they keep their order; and once they have drained the
 * loop reports the epoch as taken up, which is what the leader waits for.
 *
 * <p>Every router also runs one of these as its mover, to which all routers pass the moving keys while it leads.
 */
public final class AdaptiveBackend implements SinglePool {
    final Loop loop;
    final LinkSettings settings;
    final KeyHasher hasher = KeyHasher.standard();

    private final Map<RemoteNode, NodeLink> links = new HashMap<>();
    /** Links that no route uses any more. A big value may still be coming in on one. */
    private final List<NodeLink> lingering = new ArrayList<>();

    private final List<Generation> older = new ArrayList<>();
    private final ExchangeQueue held = new ExchangeQueue();
    private final HotCopies copies = new HotCopies(this);
    private final @Nullable Handover handover;
    private final @Nullable LoadSampler sampler;
    private final LongConsumer onFlush;
    private @Nullable Generation current;
    private volatile long takenUpEpoch;

    private AdaptiveBackend(Loop loop, LinkSettings settings, @Nullable LoadSampler sampler, LongConsumer onFlush) {
        this.loop = loop;
        this.settings = settings;
        this.sampler = sampler;
        this.onFlush = onFlush;
        handover = sampler == null ? new Handover(this) : null;
    }

    /** {@code onFlush} is told the Unix time in milliseconds of each delayed flush, and 0 for an immediate one. */
    public static AdaptiveBackend forClients(
            Loop loop, LinkSettings settings, LoadSampler sampler, LongConsumer onFlush) {
        return new AdaptiveBackend(loop, settings, sampler, onFlush);
    }

    public static AdaptiveBackend forMover(Loop loop, LinkSettings settings) {
        return new AdaptiveBackend(loop, settings, null, flushAt -> {});
    }

    /** Any thread may ask. */
    public long takenUpEpoch() {
        return takenUpEpoch;
    }

    /** Any thread may call. The future completes when new commands use the view. */
    public CompletableFuture<Void> install(View view) {
        return CompletableFuture.runAsync(() -> switchTo(view), loop.executor);
    }

    /** The mover's. Any thread may call. */
    public Handover handover() {
        return requireNonNull(handover);
    }

    Generation current() {
        return requireNonNull(current);
    }

    @Override
    public List<RemoteNode> nodes() {
        return current == null ? List.of() : current.view.nodes();
    }

    @Override
    public @Nullable RemoteNode nodeAt(long position) {
        return current == null
                ? null
                : current.view.nodes().get(current.view.ring().owner(position));
    }

    @Override
    public boolean keepsOrder(long position) {
        if (current == null || !older.isEmpty() || copies.hasAny(position)) {
            return false;
        }
        Generation.Crossing crossing = current.crossing(position);
        return crossing.from() == crossing.to();
    }

    private void switchTo(View view) {
        loop.readClock();
        List<Route> routes = view.nodes().stream()
                .map(node -> view.down().contains(node)
                        ? refusal("node " + node.address().name() + " is down")
                        : link(node, settings))
                .toList();
        var next = new Generation(this, view, routes, movingRoute(view.moving()));
        if (current != null) {
            older.add(current);
        }
        current = next;
        copies.install(view, links::get);
        // An upload whose key stays where it is has nothing to do with the change, however long it takes.
        for (Generation old : older) {
            for (Exchange upload : List.copyOf(old.uploads)) {
                if (old.route(upload.hash) == next.route(upload.hash)
                        && old.crossing(upload.hash).equals(next.crossing(upload.hash))) {
                    old.untrack(upload);
                    next.track(upload);
                }
            }
        }
        retireDrained();
    }

    private @Nullable Route movingRoute(View.@Nullable Moving moving) {
        if (moving == null) {
            return null;
        }
        if (handover == null) {
            return link(moving.mover(), moving.moverLinks());
        }
        if (!moving.here() || moving.phase() == View.Phase.RESUMING) {
            return refusal("the key is moving, and another router is taking the move over");
        }
        return moving.phase() == View.Phase.COPYING ? handover : null;
    }

    private Route link(RemoteNode node, LinkSettings with) {
        return links.computeIfAbsent(node, unlinked -> new NodeLink(loop, node, with));
    }

    private Route refusal(String reason) {
        return exchange -> settings.refuse(exchange, reason);
    }

    private void retireDrained() {
        if (current == null || (!older.removeIf(Generation::isDrained) && takenUpEpoch == current.view.epoch())) {
            return;
        }
        if (older.isEmpty()) {
            takenUpEpoch = current.view.epoch();
            closeUnusedLinks(current);
        }
        held.drain(this::dispatch);
    }

    private void closeUnusedLinks(Generation generation) {
        var used = new HashSet<>(generation.routes);
        used.add(generation.flushRoute());
        for (NodeLink link : List.copyOf(links.values())) {
            if (!used.contains(link)) {
                links.remove(link.node);
                lingering.add(link);
            }
        }
    }

    @Override
    public void prepare(Exchange first) {
        PoolBackend.hashAll(first, hasher);
    }

    @Override
    public void execute(Exchange exchange) {
        if (current == null) {
            settings.refuse(exchange, "this router has no map yet");
        } else if (exchange.command.op.hasKey()) {
            dispatch(exchange);
        } else if (exchange.command.op == Op.FLUSH) {
            flush(current, exchange);
        } else {
            Fanout.execute(current.liveRoutes, exchange);
        }
    }

    /** For a command with a key, or for the mover's own wish to have a key moved. */
    void dispatch(Exchange exchange) {
        Generation generation = current();
        if (exchange.sink instanceof PendingSink sink && sink.isAborted()) {
            return;
        }
        if (!generation.view.permit().holdsAt(loop.nowMillis)) {
            settings.refuse(exchange, generation.view.permit().whyNot());
            return;
        }
        Route route = generation.route(exchange.hash);
        HotCopies.Key hot = handover == null ? copies.find(exchange) : null;
        exchange.exclusive |= hot != null && exchange.command.writes();
        if (!older.isEmpty() && mustWait(exchange.hash, route)) {
            exchange.exclusive |= !StockCodec.isOneRequest(exchange.command);
            exchange.command.detach();
            held.add(exchange);
            return;
        }
        generation.track(exchange);
        if (hot == null || !copies.tryRead(hot, exchange, route)) {
            route.send(exchange);
        }
    }

    private boolean mustWait(long position, Route route) {
        for (Generation old : older) {
            if (old.route(position) != route) {
                return true;
            }
        }
        return false;
    }

    /** While keys move, a flush goes through the mover, or a copy under way could outlive it. */
    private void flush(Generation generation, Exchange exchange) {
        if (!generation.view.permit().holdsAt(loop.nowMillis)) {
            settings.refuse(exchange, generation.view.permit().whyNot());
            return;
        }
        long now = loop.clock.unixMillis();
        long expiry = exchange.command.expiry;
        long delay = expiry == Expiry.NEVER ? 0 : Expiry.remainingMillis(expiry, now);
        onFlush.accept(delay > 0 ? now + delay : 0);
        generation.track(exchange);
        Route mover = generation.flushRoute();
        if (mover == null) {
            Fanout.execute(generation.liveRoutes, exchange);
        } else {
            mover.send(exchange);
        }
    }

    /** A command's result is in, and it is not yet with the client. */
    void finish(Generation generation, Exchange exchange) {
        Command command = exchange.command;
        boolean writes = command.op != Op.ANSWER && command.writes();
        settings.softenToMiss(exchange);
        if (writes && !generation.view.permit().holdsAt(loop.nowMillis)) {
            // The map may have moved on, so the write may have gone to a node that no longer owns the key.
            if (command.op.hasKey() && generation.route(exchange.hash) instanceof NodeLink link) {
                link.node.doubt(command);
            }
            exchange.result.fail(Status.UNAVAILABLE, generation.view.permit().whyNot());
        }
        HotCopies.Key hot = sampler == null ? null : copies.find(exchange);
        if (sampler != null && command.op.hasKey() && exchange.result.status != Status.BULKY) {
            sampler.offer(exchange);
        }
        if (hot != null && writes) {
            copies.clear(List.of(hot), exchange);
        } else if (sampler != null && command.op == Op.FLUSH) {
            copies.clear(copies.all(), exchange);
        } else {
            exchange.complete();
        }
        if (generation != current && generation.isDrained()) {
            loop.afterTurn(this::retireDrained);
        }
    }

    /** Figures come without what the routers' own item on each node adds to them. */
    @Override
    public void askAll(Command command, Consumer<List<Result>> then) {
        List<Route> routes = current == null ? List.of() : current.routes;
        Fanout.askAll(routes.stream().map(OwnFigures::subtracting).toList(), command, then);
    }

    @Override
    public void tick() {
        List.copyOf(links.values()).forEach(NodeLink::tick);
        lingering.removeIf(NodeLink::closeIfIdle);
        for (Generation old : List.copyOf(older)) {
            if (loop.nowMillis - current().installedAtMillis > settings.timeoutMillis()) {
                abortUploads(old);
            }
        }
        retireDrained();
        if (sampler != null) {
            sampler.tick(loop.nowMillis);
        }
    }

    private static void abortUploads(Generation old) {
        for (Exchange upload : List.copyOf(old.uploads)) {
            if (upload.sink instanceof PendingSink sink && !sink.isCommitted()) {
                sink.abort();
                upload.fail(Status.UNAVAILABLE, "the key moved to another node during the upload; send it again");
            }
        }
    }

    @Override
    public void close() {
        List.copyOf(links.values()).forEach(NodeLink::close);
        lingering.forEach(NodeLink::close);
    }
}
