package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.client.Cache;
import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import dev.larder.client.Write;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** What snoop and directory keep beside the items: notes and local copies. */
@ParameterizedClass
@ValueSource(strings = {"snoop", "directory"})
class RackNotesTest {
    @AutoClose
    private final RackBed bed = new RackBed().withStockRacks(3);

    private final List<ServerProcess> nodes = List.of(bed.node("a"), bed.node("b"), bed.node("c"), bed.backbone());
    private final List<LarderClient> clients;
    private final List<Cache<String>> caches;

    RackNotesTest(String scheme) {
        clients = bed.clients(bed.placement(scheme));
        caches = clients.stream().map(RackBed::strings).toList();
    }

    @Test
    void whicheverNodesLoseTheirNotesNoOldValueIsRead() {
        for (int losers = 1; losers < 1 << nodes.size(); losers++) {
            String key = "key" + losers;
            caches.get(0).set(key, "oldest", Ttl.none());
            caches.get(1).set(key, "old", Ttl.none());
            loseNotes(losers);
            assertThat(valuesOf(key)).isSubsetOf("old");

            caches.get(2).set(key, "new", Ttl.none());
            assertThat(valuesOf(key)).containsOnly("new");

            loseNotes(losers);
            caches.get(0).delete(key);
            assertThat(valuesOf(key)).isEmpty();
        }
    }

    @Test
    void lostDataIsAMissThoughAnOldValueLiesInAnotherRack() {
        caches.get(1).set("key", "new", Ttl.none());
        Text.set(bed.direct("a"), "key", "old");
        assertThat(bed.direct("b").ask("delete key")).isEqualTo("DELETED");

        assertThat(valuesOf("key")).isEmpty();
        assertThat(caches.get(0).add("key", "added", Ttl.none())).isTrue();
        assertThat(valuesOf("key")).containsExactly("added", "added", "added");
    }

    @Test
    void aUsersKeyOrFlagsAreNeverTakenForANote() {
        for (int kind = 0; kind < 8; kind++) {
            int flags = kind << 7 | 1;
            caches.get(0).write("key", "", Write.set(Ttl.none()).withFlags(flags));
            assertThat(caches.get(2).getItem("key").orElseThrow().flags()).isEqualTo(flags);
        }
        String note = RackBed.notesOn(bed.node("a")).getFirst();

        assertThatThrownBy(() -> caches.get(0).set(note, "mine", Ttl.none())).hasMessageContaining("keeps for itself");
        assertThatThrownBy(() -> caches.get(0).get(note)).hasMessageContaining("keeps for itself");
        assertThat(valuesOf("key")).containsExactly("", "", "");
    }

    @Test
    void notesLastALittleLongerThanTheirItemAndFollowItsTouches() {
        caches.get(0).set("key", "value", Ttl.of(Duration.ofSeconds(100)));
        assertThat(ttlsOfNotes()).hasSizeGreaterThan(1).allMatch(ttl -> ttl > 80 && ttl <= 105);

        caches.get(1).touch("key", Ttl.of(Duration.ofSeconds(5000)));
        assertThat(ttlsOfNotes()).hasSizeGreaterThan(1).allMatch(ttl -> ttl > 5000 && ttl <= 10_005);

        caches.get(2).touch("key", Ttl.none());
        assertThat(ttlsOfNotes()).containsOnly(-1L);

        caches.get(2).touch("key", Ttl.of(Duration.ofSeconds(50)));
        assertThat(ttlsOfNotes()).hasSizeGreaterThan(1).allMatch(ttl -> ttl > 30 && ttl <= 55);
    }

    @Test
    void aKeyReadOftenFromAfarIsCopiedAndAWriteFromAnyRackClearsTheCopy() {
        for (Cache<String> writer : caches) {
            caches.get(0).set("key", "1", Ttl.none());
            awaitCopyOf("1");
            writer.increment("key", 1);
            assertThat(valuesOf("key")).containsExactly("2", "2", "2");

            awaitCopyOf("2");
            writer.set("key", "3", Ttl.none());
            assertThat(valuesOf("key")).containsExactly("3", "3", "3");

            caches.get(0).set("key", "4", Ttl.none());
            awaitCopyOf("4");
            writer.delete("key");
            assertThat(valuesOf("key")).isEmpty();
        }
    }

    @Test
    void theCountersShowThatAnOwnersValuesStayInItsRack() {
        String value = "x".repeat(100_000);
        for (int i = 0; i < 5; i++) {
            caches.get(0).set("key", value, Ttl.none());
            caches.get(1).get("key");
        }

        assertThat(clients.get(0).traffic().bytesWithinRack()).isBetween(500_000L, 600_000L);
        assertThat(clients.get(0).traffic().bytesAcrossRacks()).isBetween(1L, 99_999L);
        assertThat(clients.get(1).traffic().bytesAcrossRacks()).isBetween(500_000L, 600_000L);
        assertThat(clients.get(1).traffic().requestsAcrossRacks()).isGreaterThanOrEqualTo(5);
    }

    /** Reads from rack b until a note there holds the value. */
    private void awaitCopyOf(String value) {
        Wire node = bed.direct("b");
        Poll.until("rack b has a copy", () -> {
            assertThat(caches.get(1).get("key")).hasValue(value);
            return RackBed.notesOn(bed.node("b")).stream()
                    .anyMatch(
                            note -> Text.get(node, note).getOrDefault(note, "").endsWith(value));
        });
    }

    private List<String> valuesOf(String key) {
        return caches.stream().flatMap(cache -> cache.get(key).stream()).toList();
    }

    /** Each bit stands for a node. */
    private void loseNotes(int losers) {
        IntStream.range(0, nodes.size())
                .filter(index -> (losers >> index & 1) == 1)
                .forEach(index -> askOfNotes(nodes.get(index), "delete %s"));
    }

    private List<Long> ttlsOfNotes() {
        return nodes.stream()
                .flatMap(node -> askOfNotes(node, "mg %s t").stream())
                .map(reply -> Long.parseLong(reply.substring("HD t".length())))
                .toList();
    }

    private static List<String> askOfNotes(ServerProcess node, String command) {
        try (Wire wire = node.connect()) {
            return RackBed.notesOn(node).stream()
                    .map(note -> wire.ask(command.replace("%s", note)))
                    .toList();
        }
    }
}
