package dev.larder.routing.pool;

import static java.util.Objects.requireNonNull;

import dev.larder.net.server.Exchange;
import dev.larder.placement.Ring;
import dev.larder.routing.PendingSink;
import dev.larder.routing.Route;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.RemoteNode;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One event loop's routes under one {@link View}, and the commands that it began under them. */
public final class Generation implements Exchange.Owner {
    /** The ends of a key's move. */
    public record Crossing(Route from, Route to) {}

    /** The route of the keys that are being handed over. Nothing is sent on it. */
    static final Route HELD = exchange -> {
        throw new IllegalStateException("the key has no route yet");
    };

    private static final long FAILOVER_MILLIS = 1000;

    public final View view;
    final long installedAtMillis;
    /** One for each node; a node that is down has one that refuses. */
    public final List<Route> routes;

    public final List<Route> liveRoutes;
    /** Streamed writes, which unlike other commands last as long as their clients like. */
    final Set<Exchange> uploads = new LinkedHashSet<>();

    private final MapFollower backend;
    private final @Nullable Route moving;
    private int inFlight;

    /** {@code moving} is the route of the moving keys, or null if they go to their old nodes. */
    Generation(MapFollower backend, View view, List<Route> routes, @Nullable Route moving) {
        this.backend = backend;
        this.view = view;
        this.routes = routes;
        this.moving = moving;
        installedAtMillis = backend.loop.nowMillis;
        liveRoutes = IntStream.range(0, routes.size())
                .filter(i -> !view.down().contains(view.nodes().get(i)))
                .mapToObj(routes::get)
                .toList();
    }

    public Route route(long position) {
        int owner = view.ring().owner(position);
        Ring next = view.handing();
        if (next != null && next.owner(position) != owner) {
            return HELD;
        }
        return moving != null && requireNonNull(view.moving()).target().owner(position) != owner
                ? moving
                : routes.get(owner);
    }

    /** Whether the key is about to get a new owner, which has its value. */
    boolean awaitsOwner(long position, Route route) {
        return route == HELD || (view.backups().wanted() > 0 && isFailingOver(position, route));
    }

    private boolean isFailingOver(long position, Route route) {
        RemoteNode owner = view.nodes().get(view.ring().owner(position));
        return (owner.isRefusing || (!(route instanceof Link) && view.down().contains(owner)))
                && isWorthWaitingFor(owner)
                && view.isBackedUp(position);
    }

    /** A client's other keys wait behind a command that is held, so a failover that drags on fails them at once. */
    boolean isWorthWaitingFor(RemoteNode failed) {
        return !failed.isStalled()
                && failed.silentMillis(backend.loop.nowMillis)
                        < Math.max(FAILOVER_MILLIS, backend.settings.timeoutMillis() / 2);
    }

    /** Whether any key is. */
    boolean awaitsOwners() {
        return view.handing() != null
                || (view.backups().wanted() > 0 && flushTargets().stream().anyMatch(route -> !(route instanceof Link)));
    }

    public Crossing crossing(long position) {
        Ring target = view.moving() == null ? view.ring() : view.moving().target();
        return new Crossing(routes.get(view.ring().owner(position)), routes.get(target.owner(position)));
    }

    /**
     * The nodes that a flush must reach. One that is down is among them, and fails the flush, until its arcs have gone to
     * others: a router that has not heard yet may still read it.
     */
    public List<Route> flushTargets() {
        double[] shares = view.ring().shares(routes.size());
        return IntStream.range(0, routes.size())
                .filter(i -> !view.down().contains(view.nodes().get(i))
                        || (shares[i] > 0 && view.presence() != Presence.OUT))
                .mapToObj(routes::get)
                .toList();
    }

    /** Null if flushes go straight to the nodes. */
    @Nullable
    Route flushRoute() {
        return moving;
    }

    void track(Exchange exchange) {
        inFlight++;
        exchange.observer = this;
        exchange.command.token = view.token();
        if (exchange.sink instanceof PendingSink sink) {
            uploads.add(exchange);
            sink.onAbort(() -> untrack(exchange));
        }
    }

    void untrack(Exchange exchange) {
        exchange.observer = null;
        inFlight--;
        if (exchange.sink instanceof PendingSink sink) {
            uploads.remove(exchange);
            sink.onAbort(() -> {});
        }
    }

    boolean isDrained() {
        return inFlight == 0;
    }

    @Override
    public boolean takesGap() {
        return true;
    }

    @Override
    public void completed(Exchange exchange) {
        untrack(exchange);
        backend.finish(this, exchange);
    }
}
