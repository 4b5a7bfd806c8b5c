package dev.larder.acceptance.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.UUID;
import java.util.regex.Matcher;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** {@link ReleasedMapTest} covers the claim's cluster: there a changed claim of the router's own map flushes nothing. */
class ReleasedClaimTest {
    private static final String FILE = "claims.json";
    private static final String KEY = "~larder~claim";
    private static final String UUID = "\\p{XDigit}{8}[-\\p{XDigit}]{28}";

    /** A released router reads the words that it knows, and passes over the rest. */
    private static final String FURTHER_WORDS = "( .*)?";

    /** A running router's, a stopped one's, and a stopped one's whose map had changed. */
    record Claims(String held, String released, String changed) {}

    static void record(Build build, Release release) throws Exception {
        try (var servers = new Servers(build)) {
            ServerProcess node = servers.memcached();
            Wire wire = servers.own(node.connect());
            Larder first = routerOn(servers, node);
            Poll.until("it claims the node", () -> !claim(wire).isEmpty());
            String held = claim(wire);
            first.stopCleanly();
            String released = claim(wire);
            Larder second = routerOn(servers, node).awaitServing();
            second.add("b=" + servers.memcached().address());
            Poll.until("the claim changes", () -> claim(wire).contains(" changed"));
            second.stopCleanly();
            release.writeJson(FILE, new Claims(held, released, claim(wire)));
        }
    }

    @ParameterizedTest
    @MethodSource(Release.ALL)
    void aRouterStandsBackWhileAClaimIsHeldAndKeepsTheItemsOnceItIsReleased(Release release) throws Exception {
        Claims claims = release.read(FILE, Claims.class);
        try (var servers = new Servers(Build.PRESENT)) {
            ServerProcess node = servers.memcached();
            Wire wire = servers.own(node.connect());
            Text.set(wire, "item", "kept");
            Text.set(wire, KEY, claims.held());

            Larder router = routerOn(servers, node);

            // Each write gives the claim a new CAS token, as a running holder does.
            Poll.until("the router sees its rival", () -> {
                Text.set(wire, KEY, claims.held());
                return router.api("cluster").path("problem").asText().contains("another adaptive router")
                        && !router.serves();
            });
            Text.set(wire, KEY, claims.released());
            Poll.until("the router claims the node", () -> !claim(wire).equals(claims.released()));
            Poll.until("the router serves", router::serves);

            assertThat(Text.get(servers.own(router.connect()), "item")).containsEntry("item", "kept");
            assertThat(claim(wire))
                    .matches(claims.held().replaceAll(UUID, Matcher.quoteReplacement(UUID)) + FURTHER_WORDS);
        }
    }

    @ParameterizedTest
    @MethodSource(Release.ALL)
    void aNodeThatAChangedMapLeftIsFlushed(Release release) throws Exception {
        try (var servers = new Servers(Build.PRESENT)) {
            ServerProcess node = servers.memcached();
            Wire wire = servers.own(node.connect());
            Text.set(wire, "item", "stale");
            Text.set(wire, KEY, release.read(FILE, Claims.class).changed());

            Larder router = routerOn(servers, node).awaitServing();

            assertThat(Text.get(servers.own(router.connect()), "item")).isEmpty();
            Poll.until("the node is flushed", () -> Text.get(wire, "item").isEmpty());
        }
    }

    private static Larder routerOn(Servers servers, ServerProcess node) {
        return servers.router("--nodes", "a=" + node.address(), "--timeout", "10s");
    }

    private static String claim(Wire wire) {
        return Text.get(wire, KEY).getOrDefault(KEY, "");
    }
}
