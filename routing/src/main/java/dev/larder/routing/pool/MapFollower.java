package dev.larder.routing.pool;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.placement.KeyHasher;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.PendingSink;
import dev.larder.routing.Route;
import dev.larder.routing.link.NodeLink;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.RemoteNode;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Routes one event loop's commands by the current cluster map.
 *
 * <p>Each command belongs to the {@link Generation} that it began in. When a new view gives a key another route, its
 * commands are held until the older generations have drained, so they keep their order. Once they have drained, the
 * loop reports the epoch as taken up, which is what the leader waits for.
 */
public abstract class MapFollower implements SinglePool {

    public final Loop loop;
    public final LinkSettings settings;

    /** For the links, since it is decided here whether a read that has failed is a miss. */
    private final LinkSettings strict;

    private final Map<RemoteNode, NodeLink> links = new LinkedHashMap<>();

    /** Links that no route uses any more. A big value may still be coming in on one. */
    private final List<NodeLink> lingering = new ArrayList<>();

    private final List<Generation> older = new ArrayList<>();
    private final HeldCommands held = new HeldCommands();
    private @Nullable Generation current;
    private BooleanSupplier callersHaveDrained = () -> true;
    private volatile @Nullable View takenUp;
    private boolean closed;
    private KeyHasher hasher = KeyHasher.standard();

    /** Whether a command that was prepared under another map may have the wrong position. */
    private boolean hasherHasChanged;

    private boolean hasPrepared;

    protected MapFollower(Loop loop, LinkSettings settings) {
        this.loop = loop;
        this.settings = settings;
        strict = settings.strict();
    }

    /** The route of the moving keys, or null if they still go to their old nodes. */
    protected abstract @Nullable Route movingRoute(View.Moving moving);

    /** Sends a command with a key, whose turn it is, along its route. */
    protected void send(Exchange exchange, Route route) {
        route.send(exchange);
    }

    /** Hands a result to whoever sent the command. */
    protected void deliver(Exchange exchange, boolean writes) {
        exchange.complete();
    }

    /** Called when new commands begin to use this generation. */
    protected void installed(Generation generation) {}

    /** Whether all that began under earlier views has ended. Any thread may ask. */
    @SuppressWarnings("ReferenceEquality") // Comparing two rings would be slow.
    public boolean hasTakenUp(View view) {
        return takenUp == view;
    }

    /** A view also counts as taken up only once this says that no command of several steps rests on an earlier one. */
    public void alsoAwait(BooleanSupplier drained) {
        callersHaveDrained = drained;
    }

    /** Null until the first has come. */
    public @Nullable View view() {
        return current == null ? null : current.view;
    }

    /** Any thread may call. The future completes when new commands use the view. */
    public CompletableFuture<Void> install(View view) {
        return loop.submit(() -> {
            switchTo(view);
            return Futures.done();
        });
    }

    public Generation current() {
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
        if (current == null || !older.isEmpty()) {
            return false;
        }
        Generation.Crossing crossing = current.crossing(position);
        return crossing.from() == crossing.to();
    }

    private void switchTo(View view) {
        hasherHasChanged |= hasPrepared && view.hashTags() != (current != null && current.view.hashTags());
        hasher = KeyHasher.standard(view.hashTags());
        List<Route> routes =
                view.nodes().stream().map(node -> routeTo(node, view)).toList();
        var next = new Generation(this, view, routes, view.moving() == null ? null : movingRoute(view.moving()));
        if (current != null) {
            older.add(current);
        }
        current = next;
        installed(next);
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

    private Route routeTo(RemoteNode node, View view) {
        if (view.down().contains(node)) {
            return refusal("node " + node.address().name() + " is down");
        }
        return view.unverified().contains(node)
                ? refusal("node " + node.address().name()
                        + " is unavailable: this router has not been able to read its claim")
                : link(node, strict);
    }

    protected Route link(RemoteNode node, LinkSettings with) {
        return links.computeIfAbsent(node, unlinked -> new NodeLink(loop, node, with));
    }

    protected Route refusal(String reason) {
        return exchange -> strict.refuse(exchange, reason);
    }

    /** A key with a backup is never reported as missing, since it is not. */
    private void refuse(Exchange exchange, String reason) {
        (current().view.isBackedUp(exchange.hash) ? strict : settings).refuse(exchange, reason);
    }

    private void retireDrained() {
        if (current == null || (!older.removeIf(Generation::isDrained) && hasTakenUp(current.view))) {
            return;
        }
        if (older.isEmpty() && callersHaveDrained.getAsBoolean()) {
            takenUp = current.view;
            closeUnusedLinks(current);
        }
        held.release(this::execute);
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
        hasPrepared = true;
        PoolBackend.hashAll(first, hasher);
    }

    @Override
    public long positionOf(byte[] key) {
        return hasher.position(key, key.length);
    }

    @Override
    public void execute(Exchange exchange) {
        if (current == null) {
            settings.refuse(exchange, "this router has no map yet");
        } else if (exchange.command.op.hasKey()) {
            dispatch(exchange);
        } else if (exchange.command.op != Op.FLUSH) {
            Fanout.execute(current.liveRoutes, exchange);
        } else if (current.awaitsOwners() && mayHold(exchange)) {
            held.add(exchange);
        } else if (isPermitted(exchange)) {
            flush(exchange);
        }
    }

    /** Refuses the command if it is not. */
    private boolean isPermitted(Exchange exchange) {
        Permit permit = current().view.permit();
        if (permit.holdsAt(loop.nowMillis)) {
            return true;
        }
        refuse(exchange, permit.whyNot());
        return false;
    }

    private void dispatch(Exchange exchange) {
        if ((exchange.sink instanceof PendingSink sink && sink.isAborted()) || !isPermitted(exchange)) {
            return;
        }
        Generation generation = current();
        Command command = exchange.command;
        if (hasherHasChanged) {
            exchange.hash = hasher.position(command.key, command.keyLength);
        }
        long position = command.otherKeys.isEmpty() ? exchange.hash : slowestPosition(exchange);
        Route route = generation.route(position);
        boolean waits = !older.isEmpty() && mustWait(position, route);
        if ((waits || route == Generation.HELD) && isAnyNodeStalled(generation.view)) {
            // The wait may take the whole timeout, and the client's other keys would wait behind this one.
            refuse(exchange, "the key is changing route, and a node has stopped answering");
        } else if (waits || held.has(position)) {
            held.add(exchange);
        } else if (!generation.awaitsOwner(position, route)) {
            begin(generation, exchange, route);
        } else if (mayHold(exchange)) {
            held.add(exchange);
        } else {
            refuse(exchange, "the key has not been given its new node in time");
        }
    }

    /** The position of one of the command's keys that has to wait, if any does. */
    private long slowestPosition(Exchange exchange) {
        for (byte[] key : exchange.command.otherKeys) {
            long position = positionOf(key);
            Route route = current().route(position);
            if (mustWait(position, route) || held.has(position) || current().awaitsOwner(position, route)) {
                return position;
            }
        }
        return exchange.hash;
    }

    private void begin(Generation generation, Exchange exchange, Route route) {
        List<byte[]> otherKeys = exchange.command.otherKeys;
        if (!otherKeys.isEmpty() && otherKeys.stream().anyMatch(key -> generation.route(positionOf(key)) != route)) {
            exchange.fail(Status.CROSSED, "");
        } else if (exchange.command.spansKeys() && route == generation.flushRoute()) {
            refuse(exchange, "its keys are moving through the mover, which serves one key at a time");
        } else {
            generation.track(exchange);
            send(exchange, route);
        }
    }

    /** The next map may be waiting for the very command that would wait for it, if that is a step of an earlier request. */
    private boolean mayHold(Exchange exchange) {
        if (exchange.heldUntilMillis == 0) {
            exchange.heldUntilMillis = loop.nowMillis + settings.timeoutMillis();
        }
        return loop.nowMillis < exchange.heldUntilMillis && callersHaveDrained.getAsBoolean();
    }

    private static boolean isAnyNodeStalled(View view) {
        return view.nodes().stream()
                .anyMatch(node -> node.isStalled() && !view.down().contains(node));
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
    protected void flush(Exchange exchange) {
        Generation generation = current();
        generation.track(exchange);
        Route mover = generation.flushRoute();
        if (mover == null) {
            Fanout.execute(generation.flushTargets(), exchange);
        } else {
            mover.send(exchange);
        }
    }

    /** A command's result is in, and it is not yet with the client. */
    void finish(Generation generation, Exchange exchange) {
        Command command = exchange.command;
        boolean writes = command.writes();
        if (generation != current && generation.isDrained()) {
            loop.afterTurn(this::retireDrained);
        }
        if (exchange.result.status != Status.UNAVAILABLE || writes || !generation.view.isBackedUp(exchange.hash)) {
            settings.softenToMiss(exchange);
        } else if (mayReadAgain(exchange)) {
            exchange.result.reset();
            held.add(exchange);
            return;
        }
        if (writes && !generation.view.permit().holdsAt(loop.nowMillis)) {
            // The map may have moved on, so the write may have gone to a node that no longer owns the key.
            if (command.op.hasKey() && generation.route(exchange.hash) instanceof NodeLink link) {
                link.node.invalidateLater(command);
            }
            exchange.result.fail(Status.UNAVAILABLE, generation.view.permit().whyNot());
        }
        deliver(exchange, writes);
    }

    /** A client sends no write on a key while a read of its value is open. Nobody waits for a node that has stalled. */
    private boolean mayReadAgain(Exchange read) {
        return read.command.has(Options.WANT_VALUE)
                && !closed
                && current().isWorthWaitingFor(requireNonNull(nodeAt(read.hash)))
                && mayHold(read);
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
        if (!older.isEmpty()
                && loop.nowMillis - current().installedAtMillis
                        > settings.timeoutMillis() / (current().awaitsOwners() ? 4 : 1)) {
            List.copyOf(older).forEach(MapFollower::abortUploads);
        }
        retireDrained();
        held.release(this::execute);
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
        closed = true;
        held.release(exchange -> refuse(exchange, "the router is stopping"));
        List.copyOf(links.values()).forEach(NodeLink::close);
        lingering.forEach(NodeLink::close);
    }
}
