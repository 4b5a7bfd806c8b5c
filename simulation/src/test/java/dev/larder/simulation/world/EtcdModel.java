package dev.larder.simulation.world;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BinaryNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.router.map.EtcdGateway;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The calls of etcd's gateway that the map uses: transactions on revisions, ranges, and leases. */
public final class EtcdModel {
    public static final String HOST = "etcd";

    private static final long TIMEOUT_NANOS = 1000 * World.MILLI;

    /** etcd looks for leases that have run out twice a second. */
    private static final long LEASE_SWEEP_MILLIS = 500;

    private record Entry(JsonNode json, long revision, long lease) {}

    private record Lease(long seconds, long untilMillis) {}

    /** A snapshot, as an operator saves one. */
    public static final class Backup {
        private final TreeMap<String, Entry> entries = new TreeMap<>();
        private final Map<Long, Lease> leases = new TreeMap<>();
        private long revision = 1;

        private Backup copy() {
            var copy = new Backup();
            copy.entries.putAll(entries);
            copy.leases.putAll(leases);
            copy.revision = revision;
            return copy;
        }
    }

    private final World world;
    private Backup state = new Backup();
    private int outages;

    public EtcdModel(World world) {
        this.world = world;
        sweepLeases();
    }

    public EtcdGateway gatewayFor(SimulatedProcess caller) {
        Network.Path out = world.network.path(caller.host, HOST);
        Network.Path back = world.network.path(HOST, caller.host);
        return (path, request) -> {
            if (outages > 0 && out.cuts + back.cuts == 0) {
                throw new IOException("etcd: connection refused");
            }
            long tripNanos = World.MILLI + out.extraNanos + back.extraNanos;
            if (out.cuts + back.cuts == 0 && tripNanos < TIMEOUT_NANOS) {
                caller.blockedNanos += tripNanos;
                return answer(path, request);
            }
            if (world.chance(0.5)) {
                world.network.carry(out, () -> answerNobody(path, request));
            }
            caller.blockedNanos += TIMEOUT_NANOS;
            throw new IOException("etcd: timed out");
        };
    }

    private void answerNobody(String path, JsonNode request) {
        if (outages == 0) {
            answer(path, request);
        }
    }

    /** Returns what starts it again. A new etcd leader gives every lease its whole time anew. */
    public Runnable stop() {
        outages++;
        return () -> {
            outages--;
            state.leases.replaceAll((_, lease) -> newLease(lease.seconds));
        };
    }

    public Backup save() {
        return state.copy();
    }

    public void restore(Backup backup) {
        state = backup.copy();
    }

    private Lease newLease(long seconds) {
        return new Lease(seconds, world.nowMillis() + 1000 * seconds);
    }

    private void sweepLeases() {
        for (long id : List.copyOf(state.leases.keySet())) {
            if (outages == 0 && state.leases.get(id).untilMillis <= world.nowMillis()) {
                revoke(id);
            }
        }
        world.after(LEASE_SWEEP_MILLIS, this::sweepLeases);
    }

    private void revoke(long id) {
        state.leases.remove(id);
        state.revision += state.entries.values().removeIf(entry -> entry.lease == id) ? 1 : 0;
    }

    private JsonNode answer(String path, JsonNode request) {
        ObjectNode reply = JsonNodeFactory.instance.objectNode();
        long id = request.path("ID").asLong();
        switch (path) {
            case "kv/txn" -> transact(request, reply);
            case "kv/range" -> range(request, reply);
            case "kv/deleterange" -> state.revision += state.entries.remove(text(request, "key")) == null ? 0 : 1;
            case "kv/lease/revoke" -> revoke(id);
            case "lease/grant" -> {
                long granted = world.random.nextLong(1, Long.MAX_VALUE);
                state.leases.put(granted, newLease(request.path("TTL").asLong()));
                reply.put("ID", granted);
            }
            case "lease/keepalive" -> {
                Lease lease = state.leases.computeIfPresent(id, (_, old) -> newLease(old.seconds));
                reply.putObject("result").put("TTL", lease == null ? 0 : lease.seconds);
            }
            default -> throw new IllegalArgumentException("the model of etcd lacks " + path);
        }
        return reply;
    }

    private void transact(JsonNode request, ObjectNode reply) {
        JsonNode compare = request.path("compare").path(0);
        Entry compared = state.entries.get(text(compare, "key"));
        boolean holds = (compared == null ? 0 : compared.revision)
                == compare.path("mod_revision").asLong();
        ArrayNode responses = reply.put("succeeded", holds).putArray("responses");
        for (JsonNode operation : request.path(holds ? "success" : "failure")) {
            if (operation.has("request_range")) {
                range(operation.get("request_range"), responses.addObject().putObject("response_range"));
            } else if (!put(operation.get("request_put"))) {
                reply.put("succeeded", false);
            }
        }
    }

    private boolean put(JsonNode put) {
        long lease = put.path("lease").asLong();
        if (lease != 0 && !state.leases.containsKey(lease)) {
            return false;
        }
        long revision = ++state.revision;
        String value = put.path("value").asText();
        world.witness(value.hashCode());
        state.entries.put(
                text(put, "key"),
                new Entry(
                        JsonNodeFactory.instance
                                .objectNode()
                                .put("value", value)
                                .put("mod_revision", revision),
                        revision,
                        lease));
        return true;
    }

    private void range(JsonNode range, ObjectNode reply) {
        String key = text(range, "key");
        ArrayNode found = reply.putArray("kvs");
        state.entries
                .subMap(key, range.has("range_end") ? text(range, "range_end") : key + "\0")
                .values()
                .forEach(entry -> found.add(entry.json));
    }

    private static String text(JsonNode parent, String field) {
        return new String(((BinaryNode) parent.get(field)).binaryValue(), UTF_8);
    }
}
