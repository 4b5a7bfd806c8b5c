package dev.larder.routing.direct;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.placement.KeyHasher;
import dev.larder.protocol.Command;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.adaptive.Resends;
import dev.larder.routing.link.NodeLink;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.RemoteNode;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends a client's commands straight to their nodes while a router's lease allows that, and otherwise through the routers.
 *
 * <p>A node takes such a command only under the very epoch that it has. A router does not report a new epoch as taken up
 * until each node that it has leased has that epoch too, or the lease has run out. A write's deadline is the end of its lease.
 * So the cluster goes on without ever asking a client, and no client can use a node that has been passed by.
 *
 * <p>Two commands on a key may take different ways, so the caller must not send a write beside another command on its key.
 */
public final class DirectBackend implements NodesBackend {
    /** A command is not sent on a lease that is about to end. */
    private static final int MIN_LEASE_MILLIS = 50;

    /** A client that sends nothing for this long lets its lease run out. */
    private static final int IDLE_MILLIS = 5000;

    /** The way to one node, through all maps that have it. */
    private final class Way implements Exchange.Owner {
        final NodeLink link;

        @Nullable
        FencingToken token;

        long untilMillis;

        /** The last map that had the node, and when that was in use. Its commands have ended a while later. */
        long maps;

        long listedAtMillis;
        DirectLoad.Counts told;

        Way(NodeAddress address) {
            link = new NodeLink(loop, RemoteNode.withoutKeys(address), settings.strict());
            told = new DirectLoad.Counts(address.address(), 0, 0, 0);
        }

        boolean isOpen() {
            return untilMillis - loop.nowMillis > MIN_LEASE_MILLIS && link.node.isReachable() && !link.node.isStalled();
        }

        DirectLoad.Counts takeCounts() {
            DirectLoad.Counts before = told;
            told = new DirectLoad.Counts(before.address(), link.node.requests(), link.node.hits(), link.node.misses());
            return new DirectLoad.Counts(
                    before.address(),
                    told.requests() - before.requests(),
                    told.hits() - before.hits(),
                    told.misses() - before.misses());
        }

        @Override
        public void completed(Exchange exchange) {
            Command command = exchange.command;
            if (exchange.result.status != Status.UNAVAILABLE) {
                renewals.sampler.accept(exchange);
                exchange.complete();
                return;
            }
            boolean refused = exchange.result.message.equals(FencingToken.NOT_DIRECT);
            if (refused && Objects.equals(command.token, token)) {
                untilMillis = 0;
                renewals.hurry();
            }
            if (!closed
                    && (refused
                            || ((!command.writes() || !exchange.transmitted)
                                    && loop.nowMillis - exchange.sentAtMillis < settings.timeoutMillis() / 2))) {
                reroute(exchange);
                return;
            }
            if (command.writes()) {
                resends.add(command);
            }
            settings.softenToMiss(exchange);
            exchange.complete();
        }
    }

    private final NodesBackend routers;
    private final Loop loop;
    private final LinkSettings settings;
    private final Renewals renewals;
    private final Resends resends;
    private final Map<NodeAddress, Way> byAddress = new LinkedHashMap<>();

    /** In the order of the map's nodes. */
    private List<Way> ways = List.of();

    private @Nullable DirectMap map;
    private KeyHasher hasher = KeyHasher.standard();
    private long[] hotPositions = {};
    private long cluster;
    private long epoch;
    private long maps;
    private long usedAtMillis;
    private boolean closed;

    /** {@code routers} is the way through the routers at these addresses. */
    public DirectBackend(NodesBackend routers, List<NodeAddress> addresses, LinkSettings settings, Loop loop) {
        this.routers = routers;
        this.settings = settings;
        this.loop = loop;
        renewals = new Renewals(loop, addresses, settings, this::granted);
        resends = new Resends(routers, () -> map != null && map.hasBackups());
        usedAtMillis = loop.nowMillis;
    }

    private void granted(Grant grant, long askedAtMillis) {
        DirectMap fresh = grant.map();
        if (fresh != null) {
            install(fresh);
            cluster = grant.cluster();
            epoch = grant.epoch();
        }
        for (int i = 0; i < ways.size(); i++) {
            long run = grant.runs().get(i);
            if (run == 0) {
                renewals.hurry();
            } else {
                ways.get(i).token = FencingToken.direct(cluster, epoch, run);
                // The clocks of two hosts may differ in their rates by a hundredth.
                ways.get(i).untilMillis = askedAtMillis + grant.leaseMillis() * 49 / 50;
            }
        }
    }

    private void install(DirectMap fresh) {
        map = fresh;
        maps++;
        hasher = KeyHasher.standard(fresh.hashTags());
        hotPositions = fresh.hotKeys().stream()
                .mapToLong(key -> hasher.position(key.getBytes(ISO_8859_1), key.length()))
                .sorted()
                .toArray();
        byAddress.values().forEach(way -> way.untilMillis = 0);
        ways = fresh.nodes().stream()
                .map(address -> byAddress.computeIfAbsent(address, Way::new))
                .toList();
        ways.forEach(way -> way.maps = maps);
    }

    @Override
    public void prepare(Exchange first) {
        routers.prepare(first);
    }

    @Override
    public void execute(Exchange exchange) {
        usedAtMillis = loop.nowMillis;
        Command command = exchange.command;
        long position = hasher.position(command.key, command.keyLength);
        Way way = wayOf(exchange, position);
        if (way == null) {
            routers.execute(exchange);
            return;
        }
        exchange.hash = position;
        exchange.observer = way;
        exchange.transmitted = false;
        command.token = way.token;
        command.deadlineMillis = command.writes() ? way.untilMillis : 0;
        way.link.send(exchange);
    }

    /** Null if the command has to go through a router. Big values do, since they take as long as the application likes. */
    private @Nullable Way wayOf(Exchange exchange, long position) {
        Command command = exchange.command;
        if (map == null
                || !command.op.hasKey()
                || command.op.isProgram()
                || command.isBulky()
                || exchange.expectsBulk
                || OwnKeys.isOwn(command.key, command.keyLength)
                || (Arrays.binarySearch(hotPositions, position) >= 0
                        && (command.writes() || command.mode != Mode.TRACK))) {
            return null;
        }
        Way way = ways.get(map.ring().owner(position));
        return way.isOpen() ? way : null;
    }

    private void reroute(Exchange exchange) {
        Command command = exchange.command;
        exchange.result.reset();
        command.token = null;
        command.deadlineMillis = 0;
        command.mode = command.mode == Mode.TRACK ? Mode.SET : command.mode;
        exchange.hash = routers.positionOf(Arrays.copyOf(command.key, command.keyLength));
        routers.execute(exchange);
    }

    /** The server that a command which has been prepared would be sent to now. */
    public @Nullable RemoteNode firstHop(Exchange exchange) {
        Way way = wayOf(exchange, hasher.position(exchange.command.key, exchange.command.keyLength));
        return way == null ? routers.nodeAt(exchange.hash) : way.link.node;
    }

    /** Until when a server that {@link #firstHop} gave is known to own its keys. It is negative once the node has left the map. */
    public long ownsUntilMillis(RemoteNode server) {
        usedAtMillis = loop.nowMillis;
        Way way = byAddress.get(server.address());
        return server.holdsKeys() ? Long.MAX_VALUE : way == null || way.link.node != server ? -1 : way.untilMillis;
    }

    /** Grows with each new map. */
    public long maps() {
        return maps;
    }

    @Override
    public void askAll(Command command, Consumer<List<Result>> then) {
        routers.askAll(command, then);
    }

    @Override
    public @Nullable RemoteNode nodeAt(long position) {
        return routers.nodeAt(position);
    }

    @Override
    public void tick() {
        routers.tick();
        renewals.tick();
        resends.tick();
        for (Way way : List.copyOf(byAddress.values())) {
            way.link.tick();
            way.listedAtMillis = way.maps == maps ? loop.nowMillis : way.listedAtMillis;
            if (way.maps != maps && loop.nowMillis - way.listedAtMillis > 2 * settings.timeoutMillis()) {
                way.link.close();
                byAddress.remove(way.link.node.address());
            }
        }
        if (!closed && renewals.isDue() && loop.nowMillis - usedAtMillis < IDLE_MILLIS) {
            renewals.ask(
                    cluster,
                    epoch,
                    ways.stream()
                            .map(Way::takeCounts)
                            .filter(counts -> counts.requests() > 0)
                            .toList());
        }
    }

    @Override
    public void close() {
        closed = true;
        renewals.close();
        byAddress.values().forEach(way -> way.link.close());
        routers.close();
    }
}
