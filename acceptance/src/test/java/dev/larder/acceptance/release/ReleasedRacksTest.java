package dev.larder.acceptance.release;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.Item;
import dev.larder.client.LarderClient;
import dev.larder.client.LarderException;
import dev.larder.client.Placement;
import dev.larder.client.Ttl;
import dev.larder.client.Write;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The layout stamps, notes and local copies that released routers left under each scheme. Rack a wrote "ours" and
 * "popular", rack b wrote "theirs", and b read "popular" until it had a copy.
 */
class ReleasedRacksTest {
    private static final List<String> SCHEMES = List.of("central", "spread", "replicated", "snoop", "directory");
    private static final List<String> NODES = List.of("a", "b", "c", "backbone");
    private static final String STAMP = "~larder~layout";
    private static final int FLAGS = 7;
    private static final int POINTER = 1;
    private static final int COPY = 5;

    private final Servers servers = new Servers(Build.PRESENT);

    @AfterEach
    void stop() throws Exception {
        servers.close();
    }

    static void record(Build build, Release release) throws Exception {
        for (String scheme : SCHEMES) {
            try (var servers = new Servers(build)) {
                Map<String, ServerProcess> nodes = nodesOfAnotherScheme(servers);
                Wire inA = routerIn("a", scheme, nodes, servers);
                Wire inB = routerIn("b", scheme, nodes, servers);
                for (String key : List.of("ours", "popular", "theirs")) {
                    String set = "set %s %d 0 %d\r\n%s".formatted(key, FLAGS, key.length(), key);
                    assertThat((key.equals("theirs") ? inB : inA).ask(set)).isEqualTo("STORED");
                }
                Poll.until("b has a copy", () -> !Text.get(inB, "popular").isEmpty() && isComplete(scheme, nodes));
                release.writeJson("racks/" + scheme + ".json", NodeContents.of(nodes));
            }
        }
    }

    static List<Arguments> fixtures() throws IOException {
        List<Arguments> fixtures = new ArrayList<>();
        for (Release release : Release.all()) {
            for (String scheme : SCHEMES) {
                fixtures.add(Arguments.of(
                        scheme,
                        Named.of(release.toString(), release.read("racks/" + scheme + ".json", NodeContents.class))));
            }
        }
        return fixtures;
    }

    @ParameterizedTest
    @MethodSource("fixtures")
    void releasedItemsAreFoundFromAnotherRackAndAWriteReachesTheCopy(String scheme, NodeContents released) {
        Map<String, ServerProcess> nodes = released.restore(servers);
        Cache<String> inB = cacheIn("b", scheme, nodes);

        for (String key : List.of("ours", "popular", "theirs")) {
            Item<String> item = inB.getItem(key).orElseThrow(() -> new AssertionError(key + " is lost"));
            assertThat(item.value()).isEqualTo(key);
            assertThat(item.flags()).isEqualTo(FLAGS);
        }
        if (makesCopies(scheme)) {
            // Only the copy can answer once the item itself is changed behind the scheme's back.
            Text.set(servers.own(nodes.get("a").connect()), "popular", "unseen");
            assertThat(inB.get("popular")).contains("popular");
        }
        cacheIn("a", scheme, nodes).set("popular", "newer", Ttl.none());
        assertThat(inB.get("popular")).contains("newer");
    }

    @ParameterizedTest
    @MethodSource(Release.ALL)
    void aRouterAnswersFromAReleasedCopyWithItsFlagsAndToken(Release release) throws IOException {
        NodeContents released = release.read("racks/snoop.json", NodeContents.class);
        String copy = released.nodes().get("b").values().stream()
                .filter(ReleasedRacksTest::isCopy)
                .findFirst()
                .orElseThrow()
                .value();
        long token = ByteBuffer.wrap(copy.getBytes(ISO_8859_1)).getLong();
        Wire inB = routerIn("b", "snoop", released.restore(servers), servers);

        assertThat(inB.ask("gets popular")).isEqualTo("VALUE popular %d 7 %d", FLAGS, token);
        assertThat(List.of(inB.readLine(), inB.readLine())).containsExactly("popular", "END");
        assertThat(Text.stat(inB, "larder_local_copy_hits")).isEqualTo(1);
    }

    @ParameterizedTest
    @MethodSource("fixtures")
    void theSameCommandsLeaveTheReleasedStampsNotesAndCopies(String scheme, NodeContents released) {
        Map<String, ServerProcess> nodes = nodesOfAnotherScheme(servers);
        Cache<String> inA = cacheIn("a", scheme, nodes);
        Cache<String> inB = cacheIn("b", scheme, nodes);

        for (String key : List.of("ours", "popular", "theirs")) {
            (key.equals("theirs") ? inB : inA)
                    .write(key, key, Write.set(Ttl.none()).withFlags(FLAGS));
        }
        Poll.until("b has a copy", () -> inB.get("popular").isPresent() && isComplete(scheme, nodes));

        assertThat(lines(NodeContents.of(nodes))).containsAll(lines(released));
    }

    /** A copy begins with its item's CAS token, which differs from run to run. No release reads a pointer's value. */
    private static List<String> lines(NodeContents contents) {
        List<String> lines = new ArrayList<>();
        contents.nodes()
                .forEach((node, items) -> items.forEach((key, item) -> lines.add("%s holds %s with flags %d: %s"
                        .formatted(
                                node,
                                key,
                                item.flags(),
                                item.flags() >> 7 == POINTER
                                        ? ""
                                        : item.value().substring(isCopy(item) ? Long.BYTES : 0)))));
        return lines;
    }

    private static boolean isCopy(NodeContents.Stored item) {
        return item.flags() >> 7 == COPY;
    }

    private static boolean makesCopies(String scheme) {
        return scheme.equals("snoop") || scheme.equals("directory");
    }

    private static boolean isComplete(String scheme, Map<String, ServerProcess> nodes) {
        var held = NodeContents.of(nodes).nodes();
        return held.values().stream()
                        .allMatch(items -> items.containsKey(STAMP)
                                && !items.get(STAMP).value().equals("1 other"))
                && (!makesCopies(scheme) || held.get("b").values().stream().anyMatch(ReleasedRacksTest::isCopy));
    }

    /** Spread stamps only the nodes that it takes from another scheme. */
    private static Map<String, ServerProcess> nodesOfAnotherScheme(Servers servers) {
        Map<String, ServerProcess> nodes = servers.memcached(NODES);
        nodes.values().forEach(node -> Text.set(servers.own(node.connect()), STAMP, "1 other"));
        return nodes;
    }

    private static String[] members(Map<String, ServerProcess> nodes) {
        return NODES.stream()
                .map(name -> name + "=" + nodes.get(name).address() + (name.equals("backbone") ? "" : "@" + name))
                .toArray(String[]::new);
    }

    private static Wire routerIn(String rack, String scheme, Map<String, ServerProcess> nodes, Servers servers) {
        String members = String.join(",", members(nodes));
        return servers.own(servers.router(
                        "--partition",
                        "even",
                        "--scheme",
                        scheme,
                        "--rack",
                        rack,
                        "--nodes",
                        members,
                        "--timeout",
                        "10s")
                .awaitServing()
                .connect());
    }

    /** The Java client runs the routers' code for the schemes, and starts much sooner. */
    private Cache<String> cacheIn(String rack, String scheme, Map<String, ServerProcess> nodes) {
        Placement placement = switch (scheme) {
            case "central" -> Placement.central();
            case "spread" -> Placement.spread();
            case "replicated" -> Placement.replicated(2);
            case "snoop" -> Placement.snoop();
            default -> Placement.directory();
        };
        LarderClient client = servers.own(LarderClient.builder(members(nodes))
                .placement(placement.inRack(rack))
                .timeout(Duration.ofSeconds(10))
                .build());
        Poll.until("the client has met its nodes", () -> {
            try {
                return !client.stats().isEmpty();
            } catch (LarderException notYet) {
                return false;
            }
        });
        return client.cache(Codec.string());
    }
}
