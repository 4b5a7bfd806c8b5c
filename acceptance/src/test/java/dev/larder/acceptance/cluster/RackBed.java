package dev.larder.acceptance.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.LarderException;
import dev.larder.client.Placement;
import java.net.URLDecoder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** Racks named a, b, c and so on, of one node each, a node on the backbone, and clients that stand in the racks. */
final class RackBed implements AutoCloseable {
    static final String NOTE_PREFIX = "~L1";

    private final Testbed bed = new Testbed();
    private final SortedMap<String, ServerProcess> racks = new TreeMap<>();
    private final ServerProcess backbone = bed.memcached();

    /** Keeps a busy machine from passing for a dead node. */
    private Duration timeout = Duration.ofSeconds(10);

    RackBed withStockRacks(int count) {
        bed.memcached(count).forEach(this::withRack);
        return this;
    }

    RackBed withRack(ServerProcess node) {
        racks.put(Character.toString('a' + racks.size()), bed.own(node));
        return this;
    }

    RackBed withTimeout(Duration shorter) {
        timeout = shorter;
        return this;
    }

    ServerProcess node(String rack) {
        return racks.get(rack);
    }

    ServerProcess backbone() {
        return backbone;
    }

    /** A connection to a rack's node, behind the scheme's back. */
    Wire direct(String rack) {
        return bed.own(node(rack).connect());
    }

    List<String> members() {
        List<String> members = new ArrayList<>(List.of("backbone=" + backbone.address()));
        racks.forEach((rack, node) -> members.add(rack + "=" + node.address() + "@" + rack));
        return members;
    }

    /** Under replicated, up to three racks hold each key. */
    Placement placement(String scheme) {
        return switch (scheme) {
            case "central" -> Placement.central();
            case "spread" -> Placement.spread();
            case "replicated" -> Placement.replicated(Math.min(3, racks.size()));
            case "snoop" -> Placement.snoop();
            case "directory" -> Placement.directory();
            default -> throw new IllegalArgumentException(scheme);
        };
    }

    /** It has met the nodes, so whatever it had to flush is flushed. */
    LarderClient client(Placement placement) {
        LarderClient client = bed.own(LarderClient.builder(members().toArray(String[]::new))
                .placement(placement)
                .timeout(timeout)
                .build());
        Poll.until("the client reaches its nodes", () -> succeeds(client::stats));
        return client;
    }

    List<LarderClient> clients(Placement placement) {
        return racks.keySet().stream()
                .map(rack -> client(placement.inRack(rack)))
                .toList();
    }

    /** One in each rack, in the racks' order. */
    List<Cache<String>> caches(Placement placement) {
        return clients(placement).stream().map(RackBed::strings).toList();
    }

    List<Cache<String>> caches(String scheme) {
        return caches(placement(scheme));
    }

    static Cache<String> strings(LarderClient client) {
        return client.cache(Codec.string());
    }

    static boolean succeeds(Runnable call) {
        try {
            call.run();
            return true;
        } catch (LarderException e) {
            return false;
        }
    }

    /** The keys of the notes that a node holds. */
    static List<String> notesOn(ServerProcess node) {
        return Testbed.keysOn(node, "").stream()
                .map(key -> URLDecoder.decode(key, UTF_8))
                .filter(key -> key.startsWith(NOTE_PREFIX))
                .toList();
    }

    @Override
    public void close() throws Exception {
        bed.close();
    }
}
