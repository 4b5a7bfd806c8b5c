package dev.larder.acceptance.release;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Wire;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** The items without a TTL that some memcached nodes hold, by node and key. A value has one character for each byte. */
record NodeContents(SortedMap<String, SortedMap<String, Stored>> nodes) {
    record Stored(long flags, String value) {}

    static NodeContents of(Map<String, ServerProcess> servers) {
        var contents = new NodeContents(new TreeMap<>());
        servers.forEach((name, server) -> contents.nodes.put(name, itemsOn(server)));
        return contents;
    }

    private static SortedMap<String, Stored> itemsOn(ServerProcess server) {
        try (Wire wire = server.connect()) {
            List<String> keys = new ArrayList<>();
            Poll.until("the crawler is free", () -> list(wire, keys));
            SortedMap<String, Stored> items = new TreeMap<>();
            keys.forEach(key -> read(wire, key).ifPresent(item -> items.put(key, item)));
            return items;
        }
    }

    private static boolean list(Wire wire, List<String> keys) {
        wire.send("lru_crawler metadump hash" + Wire.CRLF);
        // A listed item's line ends in a bare line feed, so the whole listing is one line to the wire.
        String listing = wire.readLine();
        listing.lines()
                .filter(line -> line.contains(" exp=-1 "))
                .forEach(
                        line -> keys.add(URLDecoder.decode(line.substring("key=".length(), line.indexOf(' ')), UTF_8)));
        return listing.endsWith("END");
    }

    static Optional<Stored> read(Wire wire, String key) {
        String[] words = wire.ask("get " + key).split(" ", -1);
        if (words[0].equals("END")) {
            return Optional.empty();
        }
        var item = new Stored(Long.parseLong(words[2]), wire.read(Integer.parseInt(words[3])));
        assertThat(wire.readLine() + wire.readLine()).isEqualTo("END");
        return Optional.of(item);
    }

    /** Starts a memcached for each node, with its items. */
    Map<String, ServerProcess> restore(Servers servers) {
        Map<String, ServerProcess> started = servers.memcached(nodes.keySet());
        started.forEach((name, server) -> {
            try (Wire wire = server.connect()) {
                nodes.get(name)
                        .forEach((key, item) -> assertThat(wire.ask("set %s %d 0 %d\r\n%s"
                                        .formatted(key, item.flags, item.value.length(), item.value)))
                                .isEqualTo("STORED"));
            }
        });
        return started;
    }

    /** The values of the keys that clients wrote. */
    Map<String, String> clientValues() {
        Map<String, String> values = new TreeMap<>();
        nodes.values().forEach(items -> items.forEach((key, item) -> values.put(key, item.value)));
        values.keySet().removeIf(key -> key.startsWith("~"));
        return values;
    }
}
