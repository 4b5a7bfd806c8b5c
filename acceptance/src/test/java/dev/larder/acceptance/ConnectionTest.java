package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;

class ConnectionTest {
    @LarderTargets
    @Tag("long")
    void aGetOfVeryManyKeysWrittenBeforeAnyReadGetsEveryHit(Target target) {
        // The rack schemes take several steps for each key, and read their clients as the other routers do.

        List<String> keys = Text.keys("key", target.usesRacks() ? 5000 : 100_000);
        try (Wire wire = target.connectToEmptyCache()) {
            Text.setAll(wire, keys, "v".repeat(100));

            Map<String, String> hits = Text.get(wire, keys);

            assertThat(hits.size()).isEqualTo(keys.size());
            assertThat(List.copyOf(hits.keySet()))
                    .withFailMessage("the hits came in another order")
                    .isEqualTo(keys);
            assertThat(Set.copyOf(hits.values())).containsExactly("v".repeat(100));
            assertThat(wire.ask("mn")).isEqualTo("MN");
        }
    }

    @LarderTargets
    void aLongPipelineRunsWithoutAnotherWrite(Target target) {
        // Under a rack scheme they run one at a time, each in several steps.
        int steps = target.usesRacks() ? 1200 : 5000;
        try (Wire wire = target.connectToEmptyCache()) {
            wire.send("set n 0 0 1 noreply\r\n0\r\n" + "incr n 1\r\n".repeat(steps));

            for (int i = 1; i <= steps; i++) {
                assertThat(wire.readLine()).isEqualTo(Integer.toString(i));
            }
        }
    }

    @LarderTargets
    void commandsOnAKeyTakeEffectInTheOrderSent(Target target) {
        List<String> keys = Text.keys("key", 300);
        try (Wire wire = target.connectToEmptyCache()) {
            wire.send(keys.stream()
                    .map(
                            "set %1$s 0 0 1 noreply\r\n1\r\nmd %1$s q\r\nadd %1$s 0 0 1 noreply\r\n2\r\nget %1$s\r\nms %1$s 1 q\r\n3\r\n"
                                    ::formatted)
                    .collect(Collectors.joining()));

            for (String key : keys) {
                Map<String, String> hits = new HashMap<>();
                assertThat(Text.readValues(wire, hits)).isEqualTo("END");
                assertThat(hits).containsOnly(entry(key, "2"));
            }
            assertThat(Text.get(wire, keys).values()).hasSameSizeAs(keys).containsOnly("3");
        }
    }

    @LarderTargets
    void aClientThatHalfClosesGetsAllItsReplies(Target target) {
        String value = "v".repeat(10_000);
        try (Wire wire = target.connectToEmptyCache()) {
            wire.send(Text.setCommand("a", value) + "mg a v\r\n".repeat(500));
            wire.halfClose();

            assertThat(wire.readLine()).isEqualTo("STORED");
            for (int i = 0; i < 500; i++) {
                assertThat(wire.readLine()).isEqualTo("VA 10000");
                assertThat(wire.read(value.length() + 2)).isEqualTo(value + Wire.CRLF);
            }
            assertThat(wire.readToEnd()).isEmpty();
        }
    }

    @LarderTargets
    void commandsAfterQuitAreNotRun(Target target) {
        try (Wire other = target.connectToEmptyCache();
                Wire wire = target.connect()) {
            wire.send(Text.setCommand("before", "x") + "quit\r\n" + Text.setCommand("after", "x"));

            assertThat(wire.readToEnd()).isEqualTo("STORED\r\n");
            assertThat(Text.get(other, "before", "after")).containsOnlyKeys("before");
        }
    }

    @LarderTargets
    void aClientThatNeverReadsDoesNotHoldUpOthers(Target target) {
        try (Wire wire = target.connectToEmptyCache();
                Wire deaf = target.connect()) {
            Text.setAll(wire, List.of("big"), "v".repeat(100_000));
            deaf.send("get big\r\n".repeat(2000));
            assertThat(deaf.readLine()).isEqualTo("VALUE big 0 100000");

            // New connections, so that some share a thread with the one that is stuck.
            for (String key : Text.keys("key", 20)) {
                try (Wire other = target.connect()) {
                    assertThat(Text.set(other, key, "x")).isEqualTo("STORED");
                    assertThat(Text.get(other, key, "big")).containsOnlyKeys(key, "big");
                }
            }
        }
    }

    @LarderTargets
    void malformedInputHarmsNoOtherConnectionOrItem(Target target) {
        List<String> inputs = List.of(
                "set kept 0 0 5\r\nab",
                "ms kept 5\r\nab",
                "append kept 0 0 1\r\ntoo long\r\n",
                "set other 0 0 99999999999999999999\r\n",
                "ms other -1\r\n",
                "ms other 2 F\r\nhi\r\n",
                "mg kept " + "v ".repeat(100) + Wire.CRLF,
                "get kept " + "k".repeat(300) + Wire.CRLF,
                "incr kept\0 1\r\n\0\377\r\r\n\n",
                "x".repeat(20_000));
        try (Wire bystander = target.connectToEmptyCache()) {
            Text.setAll(bystander, List.of("kept"), "value");
            for (String input : inputs) {
                try (Wire wire = target.connect()) {
                    wire.send(input);
                    wire.halfClose();
                    assertThat(wire.readToEnd()).as(input).doesNotContain("STORED");
                }
                assertThat(Text.get(bystander, "kept")).as(input).containsOnly(entry("kept", "value"));
            }
        }
    }
}
