package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A memcached remembers only its last flush, and without CAS a flush lasts for its whole second. */
class MemcachedFlushTest {
    private static final String DELAYED_FLUSH = "~larder~flush";

    @AutoClose
    private final Testbed bed = new Testbed();

    private final List<String> keys = Text.keys("key", 300);

    @Test
    void aNodeThatReturnsWhileADelayedFlushIsPendingGivesNoOldValue() {
        List<ServerProcess> nodes = bed.memcached(2);
        RouterProcess router = bed.router(nodes, "--timeout 1s --down-after 1500ms");
        Wire wire = bed.own(router.connect());
        Text.setAll(wire, keys, "old");
        assertThat(wire.ask("flush_all 3600")).isEqualTo("OK");
        ServerProcess frozen = nodes.getFirst();

        frozen.freeze();
        router.admin().awaitState("node0", "down");
        for (String key : keys) {
            Poll.until(key + " can be written", () -> Text.set(wire, key, "new").equals("STORED"));
        }
        keys.subList(0, 100)
                .forEach(key -> assertThat(wire.ask("delete " + key)).isEqualTo("DELETED"));
        frozen.thaw();
        router.admin().awaitSettled(2);

        Map<String, String> hits = Text.get(wire, keys);
        assertThat(hits).containsOnlyKeys(keys.subList(100, keys.size()));
        assertThat(hits.values()).containsOnly("new");
        assertThat(Text.get(bed.own(frozen.connect()), DELAYED_FLUSH).get(DELAYED_FLUSH))
                .matches("1 \\d{13}");
    }

    @Test
    void aDelayedFlushUndoesNoEarlierFlushAndStrikesAfterItsRouterHasGone() {
        List<ServerProcess> nodes = bed.memcached(2);
        String flags = "--partition even --timeout 10s";
        RouterProcess second = bed.launchRouter(nodes, flags);
        RouterProcess first = bed.router(nodes, flags);
        Wire wire = bed.own(first.connect());
        Wire other = bed.own(second.awaitServing().connect());
        Text.setAll(wire, keys, "flushed");

        assertThat(wire.ask("flush_all")).isEqualTo("OK");
        assertThat(wire.ask("flush_all 3600")).isEqualTo("OK");
        assertThat(Text.get(wire, keys)).isEmpty();

        Text.setAll(wire, keys, "doomed");
        assertThat(Text.get(other, keys)).hasSameSizeAs(keys);
        assertThat(wire.ask("flush_all 1")).isEqualTo("OK");
        first.kill();
        Poll.until("the flush has struck", () -> Text.get(other, keys).isEmpty());
    }

    @Test
    void aNodeWithoutCasKeepsTheKeysThatMoveToIt() {
        RouterProcess router = bed.router(bed.memcached(1), Testbed.PATIENT);
        Wire wire = bed.own(router.connect());
        Text.setAll(wire, keys, "value");
        ServerProcess withoutCas = bed.memcachedWith("-C");

        router.admin().add(Testbed.member(1, withoutCas));
        router.admin().awaitSettled(2);

        assertThat(Text.get(wire, keys)).containsOnlyKeys(keys);
        assertThat(Text.get(bed.own(withoutCas.connect()), keys)).isNotEmpty();
    }
}
