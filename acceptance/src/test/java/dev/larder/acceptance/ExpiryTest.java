package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The only tests that wait for real time. The targets wait together, so that the wait is paid once. */
class ExpiryTest {
    private static final List<String> KEYS = Text.keys("key", 20);

    private final Map<Target, Wire> wires = new EnumMap<>(Target.class);

    @BeforeEach
    void fill() {
        for (Target target : Target.values()) {
            wires.put(target, target.connectToEmptyCache());
            Text.setAll(wires.get(target), KEYS, "x");
        }
    }

    @AfterEach
    void disconnect() {
        wires.values().forEach(Wire::close);
    }

    @Test
    void anItemGoesAtItsDeadlineAndOthersStay() {
        wires.forEach((target, wire) ->
                assertThat(wire.ask("touch key0 1")).as("%s", target).isEqualTo("TOUCHED"));

        wires.forEach((target, wire) -> {
            Poll.until(
                    "the item expires on " + target,
                    () -> Text.get(wire, "key0").isEmpty());
            assertThat(Text.get(wire, KEYS)).as("%s", target).hasSize(KEYS.size() - 1);
        });
    }

    @Test
    void aDelayedFlushTakesEffectLaterAndThenEnds() {
        wires.forEach((target, wire) -> {
            // One write, so that a slow client cannot use up the delay.
            wire.send("flush_all 3\r\nmg key0\r\n");
            assertThat(List.of(wire.readLine(), wire.readLine()))
                    .as("%s", target)
                    .containsExactly("OK", "HD");
        });

        wires.forEach((target, wire) ->
                Poll.until(target + " is flushed", () -> Text.get(wire, KEYS).isEmpty()));

        // memcached's flush also covers what is written in the rest of that second.
        wires.forEach((target, wire) -> Poll.until(target + " keeps new items", () -> {
            Text.setAll(wire, KEYS, "y");
            return Text.get(wire, KEYS).size() == KEYS.size();
        }));
    }
}
