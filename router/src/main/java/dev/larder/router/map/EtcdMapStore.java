package dev.larder.router.map;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.runtime.Clock;
import dev.larder.routing.pool.Permit;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The map of many routers. Under a prefix, etcd holds:
 *
 * <pre>
 * map                the map, replaced only by compare-and-swap
 * leader             the leading router, on a lease
 * routers/SESSION    {version: 1, session, address, secret, epoch, expelled, seen, voters, outvoted}
 * </pre>
 *
 * <p>A router registers before it reads the map, and its entry has no lease: one that has lost etcd may still be
 * serving, so only it, or a leader that has expelled it, may take the entry away. Polling writes nothing.
 *
 * <p>An etcd that is out of space refuses writes and may still answer reads. From its first refusal until it takes a write
 * again, polls and writes all fail with one message, and a write is tried only once a second.
 */
public final class EtcdMapStore implements MapStore {
    private static final int LEADER_LEASE_SECONDS = 2;
    private static final int KEEP_ALIVE_MILLIS = 400;
    private static final int SPACE_RETRY_MILLIS = 1000;

    private static final int ABSTAIN_MILLIS = 1000;

    /** After a restore, etcd may give another map the revision of the one that was read. Restoring takes longer than this. */
    private static final int TRUST_REVISION_MILLIS = 1000;

    private interface Call<T> {
        T run() throws IOException;
    }

    private final EtcdGateway etcd;
    private final Clock clock;
    private final String mapKey;
    private final String leaderKey;
    private final String routersKey;
    private final List<ObjectNode> reads;

    private @Nullable Registration own;
    private Permit permit = new Permit();
    private @Nullable ClusterMap map;
    private Map<JsonNode, Registration> registrations = Map.of();
    private @Nullable JsonNode leaderEntry;
    private @Nullable Peer leader;
    private @Nullable JsonNode mapEntry;
    private long mapRevision;
    private long mapReadAtMillis;
    private long lease;
    private long campaignAtMillis;
    private int joins;
    private long keptAliveAtMillis;
    private boolean joinAnswered;
    private boolean outOfSpace;
    private long spaceRetryAtMillis;

    public EtcdMapStore(EtcdGateway etcd, String prefix, Clock clock) {
        this.etcd = etcd;
        this.clock = clock;
        String folder = prefix.endsWith("/") ? prefix : prefix + "/";
        mapKey = folder + "map";
        leaderKey = folder + "leader";
        routersKey = folder + "routers/";
        reads = List.of(Etcd.list(routersKey), Etcd.get(leaderKey), Etcd.get(mapKey));
    }

    @Override
    public Snapshot poll(Peer self) throws IOException {
        keepLeaseAlive();
        return unlessOutOfSpace(() -> read(self));
    }

    private <T> T unlessOutOfSpace(Call<T> call) throws IOException {
        if (outOfSpace && clock.nowMillis() < spaceRetryAtMillis) {
            throw EtcdError.outOfSpace();
        }
        try {
            if (outOfSpace) {
                extendPermit();
                // No key has this revision, so nothing is written. etcd weighs both branches against its quota.
                etcd.ifUnchanged(leaderKey, -1, List.of(Etcd.put(leaderKey, new byte[0], 0)), List.of());
                outOfSpace = false;
            }
            return call.run();
        } catch (IOException e) {
            if (EtcdError.NO_SPACE.caused(e)) {
                outOfSpace = true;
                spaceRetryAtMillis = clock.nowMillis() + SPACE_RETRY_MILLIS;
            }
            throw e;
        }
    }

    /** Reads outside a transaction, since etcd refuses every transaction once its file has passed the quota. */
    private void extendPermit() throws IOException {
        if (own != null) {
            long askedAtMillis = clock.nowMillis();
            JsonNode reply =
                    etcd.call("kv/range", Etcd.key(routersKey + own.peer().session()));
            if (readRouters(reply.path("kvs")).stream().anyMatch(router -> !router.expelled())) {
                permit.extendTo(askedAtMillis + PERMIT_MILLIS);
            }
        }
    }

    private Snapshot read(Peer self) throws IOException {
        if (own == null) {
            // The session is noted first, so that an answer that is lost leaves no entry that nobody knows of.
            own = new Registration(
                    new Peer(self.session() + "-" + ++joins, self.address(), self.secret()), Report.NONE, false, 0);
            mapRevision = -1;
            permit = new Permit();
            joinAnswered = false;
            write(own, Report.NONE, false);
            joinAnswered = true;
        }
        Peer me = own.peer();
        long askedAtMillis = clock.nowMillis();

        long trusted = askedAtMillis - mapReadAtMillis < TRUST_REVISION_MILLIS ? mapRevision : -1;
        JsonNode responses =
                etcd.ifUnchanged(mapKey, trusted, reads.subList(0, 2), reads).path("responses");
        List<Registration> routers = readRouters(entries(responses, 0));
        own = routers.stream()
                .filter(router -> router.peer().equals(me) && !router.expelled())
                .findFirst()
                .orElse(null);
        if (own == null && !joinAnswered) {
            // Trying again at once reports why it cannot join, and not merely that it has not.
            return read(self);
        }
        joinAnswered = true;
        if (own == null) {
            resign();
            throw new IOException("this router is not registered, or was expelled; it is joining again");
        }
        if (responses.size() == reads.size()) {
            readMap(entries(responses, 2).path(0));
            mapReadAtMillis = askedAtMillis;
        }
        permit.extendTo(askedAtMillis + PERMIT_MILLIS);
        JsonNode leading = entries(responses, 1).path(0);
        if (leading.isMissingNode() && askedAtMillis >= campaignAtMillis) {
            campaign(me);
        }
        return new Snapshot(map, me, permit, leaderOf(leading), routers);
    }

    private @Nullable Peer leaderOf(JsonNode entry) throws IOException {
        if (!entry.equals(leaderEntry)) {
            leader = entry.isMissingNode() ? null : MapFormat.readPeer(MapFormat.JSON.readTree(Etcd.value(entry)));
            leaderEntry = entry;
        }
        return leader;
    }

    private static JsonNode entries(JsonNode responses, int index) {
        return responses.path(index).path("response_range").path("kvs");
    }

    /** Entries change seldom and are polled often, so each is parsed once. */
    private List<Registration> readRouters(JsonNode entries) throws IOException {
        var read = new LinkedHashMap<JsonNode, Registration>();
        for (JsonNode entry : entries) {
            Registration known = registrations.get(entry);
            read.put(entry, known != null ? known : readRouter(entry));
        }
        registrations = read;
        return List.copyOf(read.values());
    }

    private static Registration readRouter(JsonNode entry) throws IOException {
        JsonNode value = MapFormat.JSON.readTree(Etcd.value(entry));
        long epoch = value.path("epoch").asLong();
        return new Registration(
                MapFormat.readPeer(value),
                new Report(
                        epoch,
                        value.path("seen").asLong(epoch),
                        value.path("voters").valueStream().map(JsonNode::asText).toList(),
                        value.path("outvoted").asBoolean()),
                value.path("expelled").asBoolean(),
                entry.path("mod_revision").asLong());
    }

    private void readMap(JsonNode entry) {
        if (!entry.equals(mapEntry)) {
            map = entry.isMissingNode() ? null : MapFormat.read(Etcd.value(entry), mapKey + " in etcd");
            mapEntry = entry;
        }
        mapRevision = entry.path("mod_revision").asLong();
    }

    private void campaign(Peer me) throws IOException {
        lease = etcd.call("lease/grant", Etcd.object().put("TTL", LEADER_LEASE_SECONDS))
                .path("ID")
                .asLong();
        byte[] value = MapFormat.JSON.writeValueAsBytes(MapFormat.write(me));
        if (!succeeded(etcd.ifUnchanged(leaderKey, 0, List.of(Etcd.put(leaderKey, value, lease)), List.of()))) {
            lease = 0;
        }
    }

    private void keepLeaseAlive() throws IOException {
        if (lease != 0 && clock.nowMillis() - keptAliveAtMillis >= KEEP_ALIVE_MILLIS) {
            keptAliveAtMillis = clock.nowMillis();
            JsonNode reply = etcd.call("lease/keepalive", Etcd.object().put("ID", Long.toString(lease)));
            lease = reply.path("result").path("TTL").asLong() > 0 ? lease : 0;
        }
    }

    private void resign() throws IOException {
        long held = lease;
        lease = 0;
        if (held != 0) {
            try {
                etcd.call("kv/lease/revoke", Etcd.object().put("ID", Long.toString(held)));
            } catch (IOException e) {
                if (!EtcdError.LEASE_GONE.caused(e)) {
                    throw e;
                }
            }
        }
    }

    @Override
    public boolean publish(ClusterMap next) throws IOException {
        return replace(mapKey, mapRevision, MapFormat.write(next));
    }

    @Override
    public boolean report(Report report) throws IOException {
        return own != null && write(own, report, false);
    }

    @Override
    public void stepDown() throws IOException {
        campaignAtMillis = clock.nowMillis() + ABSTAIN_MILLIS;
        resign();
    }

    @Override
    public boolean expel(Registration router) throws IOException {
        return write(router, router.report(), true);
    }

    private boolean write(Registration router, Report report, boolean expelled) throws IOException {
        ObjectNode value = MapFormat.write(router.peer())
                .put("version", 1)
                .put("epoch", report.epoch())
                .put("expelled", expelled)
                .put("seen", report.seenEpoch())
                .put("outvoted", report.outvoted());
        report.voters().forEach(value.putArray("voters")::add);
        return replace(
                routersKey + router.peer().session(), router.revision(), MapFormat.JSON.writeValueAsBytes(value));
    }

    private boolean replace(String key, long revision, byte[] value) throws IOException {
        return succeeded(
                unlessOutOfSpace(() -> etcd.ifUnchanged(key, revision, List.of(Etcd.put(key, value, 0)), List.of())));
    }

    @Override
    public void forget(Registration router) throws IOException {
        etcd.call("kv/deleterange", Etcd.key(routersKey + router.peer().session()));
    }

    private static boolean succeeded(JsonNode transaction) {
        return transaction.path("succeeded").asBoolean();
    }

    @Override
    public boolean isShared() {
        return true;
    }

    @Override
    public void close() throws IOException {
        if (own != null) {
            forget(own);
        }
        resign();
    }
}
