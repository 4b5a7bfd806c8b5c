package dev.larder.router.map;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.net.StartupException;
import dev.larder.placement.Backups;
import dev.larder.placement.Move;
import dev.larder.placement.Ring;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.pool.View;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.zip.DeflaterInputStream;
import java.util.zip.InflaterInputStream;

/**
 * A saved map, the same in a file and in etcd: JSON, with the ring as {@link Ring#toBytes}, deflated and
 * in base64. Fields are named here one by one, so that renaming something in the code cannot change the format. A field
 * that is optional is left out while it has its usual value, and a reader passes over fields that it does not know.
 *
 * <p>Version 2 adds backups and direct moves, which a router must not pass over. Version 3 adds hash tags. A map is written in the lowest version that can hold it.
 */
final class MapFormat {
    static final ObjectMapper JSON = new ObjectMapper();

    private static final int VERSION = 3;

    private MapFormat() {}

    static byte[] write(ClusterMap map) throws IOException {
        ObjectNode root = JSON.createObjectNode()
                .put("version", map.hashTags() ? 3 : map.backups().equals(Backups.NONE) && !map.movesDirectly() ? 1 : 2)
                .put("cluster", map.cluster())
                .put("epoch", map.epoch())
                .put("pristine", map.pristine())
                .put("flush_at", map.flushAtUnixMillis())
                .put("last_tag", map.lastTag());
        if (map.floor() != 0) {
            root.put("floor", map.floor());
        }
        if (map.hashTags()) {
            root.put("hash_tags", true);
        }
        if (map.out()) {
            root.put("out", true);
        }
        var nodes = root.putArray("nodes");
        for (Member member : map.members()) {
            NodeAddress address = member.address();
            ObjectNode node = nodes.addObject()
                    .put("name", address.name())
                    .put("host", address.host())
                    .put("port", address.port())
                    .put("rack", address.rack())
                    .put("state", word(member.state()))
                    .put("origin", word(member.origin()))
                    .put("tag", member.tag())
                    .put("clean", member.clean())
                    .put("leaving", member.leaving());
            if (member.run() != 0) {
                node.put("run", member.run());
            }
            if (member.restarting()) {
                node.put("restarting", true);
            }
        }
        var hot = root.putArray("hot_keys");
        for (ClusterMap.HotKey key : map.hotKeys()) {
            ObjectNode entry = hot.addObject()
                    .put("key", key.key().getBytes(ISO_8859_1))
                    .put("id", key.id())
                    .put("stage", word(key.stage()));
            key.holders().forEach(entry.putArray("holders")::add);
        }
        ClusterMap.Migration migration = map.migration();
        if (migration != null) {
            ObjectNode moving = root.putObject("migration").put("phase", word(migration.phase()));
            moving.set("mover", write(migration.mover()));
            if (migration.course() != ClusterMap.Migration.Course.FORWARD) {
                moving.put("course", word(migration.course()));
            }
            var moves = moving.putArray("moves");
            migration
                    .moves()
                    .forEach(move -> moves.addArray()
                            .add(move.start())
                            .add(move.end())
                            .add(move.from())
                            .add(move.to()));
        }
        if (!map.backups().equals(Backups.NONE)) {
            root.putObject("backups")
                    .put("wanted", map.backups().wanted())
                    .put("spans", deflate(map.backups().toBytes()));
        }
        return JSON.writeValueAsBytes(root.put("ring", deflate(map.ring().toBytes())));
    }

    private static byte[] deflate(byte[] bytes) throws IOException {
        try (var deflated = new DeflaterInputStream(new ByteArrayInputStream(bytes))) {
            return deflated.readAllBytes();
        }
    }

    private static byte[] inflate(JsonNode base64) throws IOException {
        try (var inflated = new InflaterInputStream(
                new ByteArrayInputStream(Base64.getDecoder().decode(base64.asText())))) {
            return inflated.readAllBytes();
        }
    }

    static ObjectNode write(Peer peer) {
        return JSON.createObjectNode()
                .put("session", peer.session())
                .put("address", peer.address())
                .put("secret", peer.secret());
    }

    static Peer readPeer(JsonNode peer) {
        return new Peer(
                peer.required("session").asText(),
                peer.required("address").asText(),
                peer.required("secret").asText());
    }

    /** {@code place} names where the bytes are from, for the error if they are not a map. */
    static ClusterMap read(byte[] bytes, String place) {
        try {
            JsonNode root = JSON.readTree(bytes);
            int version = (int) number(root.required("version"));
            if (version < 1 || version > VERSION) {
                throw new StartupException(
                        place + " is a map of version " + version + ", which this Larder cannot read");
            }
            return read(root);
        } catch (IOException | IllegalArgumentException e) {
            String reason = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
            throw new StartupException(
                    place + " is damaged (" + reason + "); restore it, or remove it to begin again from --nodes", e);
        }
    }

    private static ClusterMap read(JsonNode root) throws IOException {
        var members = new ArrayList<Member>();
        for (JsonNode node : root.required("nodes")) {
            members.add(new Member(
                    new NodeAddress(
                            node.required("name").asText(),
                            node.required("host").asText(),
                            (int) number(node.required("port")),
                            node.required("rack").asText()),
                    constant(Member.State.class, node.required("state")),
                    constant(Member.Origin.class, node.required("origin")),
                    (int) number(node.required("tag")),
                    node.required("clean").asBoolean(),
                    node.required("leaving").asBoolean(),
                    number(node.path("run")),
                    node.path("restarting").asBoolean()));
        }
        NodeAddress.checkPool(members.stream().map(Member::address).toList());
        var hotKeys = new ArrayList<ClusterMap.HotKey>();
        for (JsonNode key : root.required("hot_keys")) {
            hotKeys.add(new ClusterMap.HotKey(
                    new String(Base64.getDecoder().decode(key.required("key").asText()), ISO_8859_1),
                    key.required("id").asText(),
                    key.required("holders").valueStream().map(JsonNode::asText).toList(),
                    constant(ClusterMap.HotKey.Stage.class, key.required("stage"))));
        }
        JsonNode backups = root.path("backups");
        return new ClusterMap(
                root.required("cluster").asText(),
                number(root.required("epoch")),
                root.required("pristine").asBoolean(),
                List.copyOf(members),
                Ring.fromBytes(inflate(root.required("ring")), members.size()),
                root.has("migration") ? readMigration(root.get("migration"), members.size()) : null,
                List.copyOf(hotKeys),
                number(root.required("flush_at")),
                (int) number(root.required("last_tag")),
                number(root.path("floor")),
                root.path("out").asBoolean(),
                backups.isMissingNode()
                        ? Backups.NONE
                        : Backups.fromBytes(
                                (int) number(backups.required("wanted")),
                                inflate(backups.required("spans")),
                                members.size()),
                root.path("hash_tags").asBoolean());
    }

    private static ClusterMap.Migration readMigration(JsonNode migration, int nodes) {
        List<Move> moves = migration
                .required("moves")
                .valueStream()
                .map(move -> new Move(
                        number(move.required(0)), number(move.required(1)), (int) number(move.required(2)), (int)
                                number(move.required(3))))
                .toList();
        for (Move move : moves) {
            if (move.start() < 0
                    || move.start() >= move.end()
                    || move.end() > Ring.SIZE
                    || Math.min(move.from(), move.to()) < 0
                    || Math.max(move.from(), move.to()) >= nodes) {
                throw new IllegalArgumentException("a move is outside the ring or the nodes");
            }
        }
        return new ClusterMap.Migration(
                moves,
                constant(View.Phase.class, migration.required("phase")),
                readPeer(migration.required("mover")),
                migration.has("course")
                        ? constant(ClusterMap.Migration.Course.class, migration.get("course"))
                        : ClusterMap.Migration.Course.FORWARD);
    }

    /** 0 for an optional field that is left out. */
    private static long number(JsonNode field) {
        if (!field.isMissingNode() && !field.isIntegralNumber()) {
            throw new IllegalArgumentException(field + " is not a whole number");
        }
        return field.asLong();
    }

    private static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    private static <E extends Enum<E>> E constant(Class<E> type, JsonNode word) {
        return Enum.valueOf(type, word.asText().toUpperCase(Locale.ROOT));
    }
}
