package dev.larder.router.admin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.server.Front;
import dev.larder.placement.Ring;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.cluster.Deployment;
import dev.larder.router.metrics.LoadMeter;
import dev.larder.router.metrics.NodeFigures;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.Map;

/** The admin API's answers about the cluster. */
public final class ClusterReport {
    private static final int RING_SLICES = 1440;

    private final Deployment deployment;
    private final Cluster cluster;
    private final LoadMeter meter;
    private final NodeFigures figures;
    private final Front front;
    private final boolean needsToken;

    public ClusterReport(Deployment deployment, LoadMeter meter, NodeFigures figures, Front front, boolean needsToken) {
        this.deployment = deployment;
        cluster = deployment.cluster();
        this.meter = meter;
        this.figures = figures;
        this.front = front;
        this.needsToken = needsToken;
    }

    ObjectNode status() {
        Map<RemoteNode, NodeFigures.Figures> known = figures.byNode();
        ObjectNode status = object().put("epoch", cluster.epoch())
                .put("leader", cluster.leads())
                .put("problem", deployment.problem())
                .put("adaptive", cluster.isAdaptive())
                .put("needs_token", needsToken)
                .put("connections", front.stats().openConnections())
                .put("scheme", deployment.scheme().toString())
                .put(
                        "rack",
                        deployment.location().rack().isEmpty()
                                ? null
                                : deployment.location().rack());
        deployment.traffic().forEach(status.putObject("traffic")::put);
        List<Cluster.NodeStatus> members = cluster.nodes();
        double busiest = members.stream()
                .mapToDouble(member -> meter.of(member.node()).requestsPerSecond())
                .max()
                .orElse(0);
        var nodes = status.putArray("nodes");
        for (Cluster.NodeStatus member : members) {
            NodeAddress address = member.node().address();
            LoadMeter.Load load = meter.of(member.node());
            double usage = busiest == 0 ? 0 : load.requestsPerSecond() / busiest;
            NodeFigures.Figures full = known.get(member.node());
            nodes.addObject()
                    .put("name", address.name())
                    .put("address", address.address())
                    .put("rack", address.rack().isEmpty() ? null : address.rack())
                    .put("state", member.state())
                    .put("share", member.share())
                    .put("requests_per_s", load.requestsPerSecond())
                    .put("hit_rate", load.hitRate())
                    .put("items", full == null ? null : full.items())
                    .put("used_bytes", full == null ? null : full.usedBytes())
                    .put("limit_bytes", full == null ? null : full.limitBytes())
                    .put("evictions", full == null ? null : full.evictions())
                    .put("evictions_per_s", full == null ? null : full.evictionsPerSecond())
                    .put(
                            "evicted_age_s",
                            full == null || full.evictedAgeSeconds() < 0 ? null : full.evictedAgeSeconds())
                    .put("connections", full == null ? null : full.connections())
                    .put("cost", cluster.alpha() * (1 - load.hitRate()) + (1 - cluster.alpha()) * usage);
        }
        Cluster.BackupStatus backups = cluster.backups();
        status.putObject("backups").put("wanted", backups.wanted()).put("short_share", backups.shortShare());
        Cluster.MoveStatus move = cluster.move().join().orElse(null);
        if (move == null) {
            return status.putNull("move");
        }
        status.putObject("move")
                .put("share", move.share())
                .put("phase", move.phase())
                .put("keys_moved", move.keys())
                .put("bytes_moved", move.bytes());
        return status;
    }

    ObjectNode hotKeys() {
        ObjectNode report = object();
        var keys = report.putArray("keys");
        for (Cluster.HotKeyStatus key : cluster.hotKeys().join()) {
            keys.addObject()
                    .put("key", new String(key.rate().key().getBytes(ISO_8859_1), UTF_8))
                    .put("reads_per_s", key.rate().reads())
                    .put("writes_per_s", key.rate().writes())
                    .put("node", key.node())
                    .put("copied", key.copied());
        }
        return report;
    }

    ObjectNode decisions() {
        ObjectNode report = object();
        var decisions = report.putArray("decisions");
        cluster.decisions()
                .join()
                .forEach(decision -> decisions
                        .addObject()
                        .put("time", decision.time().toString())
                        .put("text", decision.text()));
        return report;
    }

    /** Each ring as the owners of equal slices, so that the answer is small however many arcs there are. */
    ObjectNode rings() {
        ObjectNode report = object();
        var rings = report.putArray("rings");
        for (Cluster.RingStatus status : cluster.rings()) {
            ObjectNode ring = rings.addObject().put("pool", status.pool());
            status.nodes().forEach(ring.putArray("nodes")::add);
            var owners = ring.putArray("owners");
            var targets = ring.putArray("targets");
            for (int slice = 0; slice < RING_SLICES; slice++) {
                long position = (2L * slice + 1) * Ring.SIZE / (2 * RING_SLICES);
                owners.add(status.ring().owner(position));
                targets.add(status.target().owner(position));
            }
        }
        return report;
    }

    private static ObjectNode object() {
        return JsonNodeFactory.instance.objectNode();
    }
}
