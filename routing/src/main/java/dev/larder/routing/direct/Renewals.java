package dev.larder.routing.direct;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.Route;
import dev.larder.routing.link.NodeLink;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.RemoteNode;
import dev.larder.routing.sampling.AccessLog;
import dev.larder.routing.sampling.LoadSampler;
import dev.larder.routing.sampling.Sampler;
import java.util.ArrayList;
import java.util.List;

/** Asks one router after another for its map, several times a second, and tells it of the load that has passed it by. */
final class Renewals {
    /** {@code askedAtMillis} is when the lease began. */
    interface Listener {
        void granted(Grant grant, long askedAtMillis);
    }

    private static final int PERIOD_MILLIS = 200;

    /** After a node has refused a command, or could not be used yet. */
    private static final int SOON_MILLIS = 20;

    /** For a server that gives no map: a node, an older router, or one with a fixed partition or a rack scheme. */
    private static final int REFUSED_MILLIS = 10_000;

    private static final int MAX_ACCESSES = 4000;
    private static final int MAX_SAMPLES = 1000;

    final Sampler sampler;

    private final Loop loop;
    private final List<NodeLink> routers;
    private final Listener listener;
    private final AccessLog accesses;
    private List<LoadSampler.Sample> samples = new ArrayList<>();
    private int level;
    private int samplesPerSecond = MAX_SAMPLES;
    private int turn;
    private boolean asking;
    private long askedAtMillis;
    private long pauseMillis;
    private int hurries;

    /** The links are their own, so that a lease never waits behind other commands. */
    Renewals(Loop loop, List<NodeAddress> addresses, LinkSettings settings, Listener listener) {
        this.loop = loop;
        this.listener = listener;
        routers = addresses.stream()
                .map(address -> new NodeLink(loop, RemoteNode.withoutKeys(address), settings))
                .toList();
        turn = loop.random.nextInt(routers.size());
        accesses = new AccessLog(MAX_ACCESSES, loop.nowMillis);
        sampler = new Sampler(
                loop,
                accesses,
                new LoadSampler(
                        loop.random,
                        () -> samplesPerSecond,
                        batch -> samples.addAll(
                                batch.subList(0, Math.min(batch.size(), MAX_SAMPLES - samples.size())))));
    }

    /** Each time in a row it waits twice as long, up to the usual period. */
    void hurry() {
        if (pauseMillis == PERIOD_MILLIS) {
            pauseMillis = Math.min(PERIOD_MILLIS - 1, SOON_MILLIS << Math.min(hurries++, 4));
        }
    }

    boolean isDue() {
        return !asking && loop.nowMillis - askedAtMillis >= pauseMillis;
    }

    void ask(long cluster, long epoch, List<DirectLoad.Counts> counts) {
        asking = true;
        askedAtMillis = loop.nowMillis;
        Exchange request = Route.own(Op.MAP, new byte[0], 0, 0, this::answered);
        request.command.cas = cluster;
        request.command.number = epoch;
        request.command.value.view(new DirectLoad(counts, samples, accesses.fetch(level, loop.nowMillis)).toBytes());
        samples = new ArrayList<>();
        routers.get(turn).send(request);
    }

    private void answered(Result answer) {
        asking = false;
        hurries = pauseMillis == PERIOD_MILLIS ? 0 : hurries;
        pauseMillis =
                answer.status == Status.OK || answer.status == Status.UNAVAILABLE ? PERIOD_MILLIS : REFUSED_MILLIS;
        if (answer.status != Status.OK) {
            turn = (turn + 1) % routers.size();
            return;
        }
        level = (int) answer.figure(Grant.LEVEL);
        samplesPerSecond = (int) answer.figure(Grant.SAMPLES);
        listener.granted(Grant.fromStats(answer.stats), askedAtMillis);
    }

    void tick() {
        sampler.tick();
        routers.forEach(NodeLink::tick);
    }

    void close() {
        routers.forEach(NodeLink::close);
    }
}
