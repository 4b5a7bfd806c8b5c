package dev.larder.router.insight;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.placement.NoteKeys;
import dev.larder.protocol.Listed;
import java.util.HexFormat;
import java.util.Map;
import java.util.UUID;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PrefixTableTest {
    private final PrefixTable table = new PrefixTable(':');

    private void add(int count, IntFunction<String> key) {
        IntStream.range(0, count)
                .forEach(i -> table.add(new Listed(key.apply(i).getBytes(ISO_8859_1), -1, 0, 0, false, 100), 1, 0));
    }

    private Map<String, Long> items() {
        return table.rows().stream()
                .collect(Collectors.toMap(row -> row.getKey().text(), row -> Math.round(row.getValue().items)));
    }

    private static String hash(int number) {
        return HexFormat.of()
                .formatHex(
                        NoteKeys.digest(
                                Integer.toString(number).getBytes(ISO_8859_1),
                                Integer.toString(number).length()),
                        0,
                        16);
    }

    @Test
    void keysWithoutATellingPrefixAreGroupedByTheirShape() {
        add(1000, i -> "cart:" + i);
        add(2, i -> ":1:views:" + i);
        add(500, i -> "tenant7:" + i);
        add(900, i -> "tenant" + (i + 100) + ":x");
        add(800, PrefixTableTest::hash);
        add(700, i -> hash(i) + ":x");
        add(600, i -> "user_" + i);
        add(300, i -> UUID.nameUUIDFromBytes(hash(i).getBytes(ISO_8859_1)).toString());

        assertThat(items())
                .isEqualTo(Map.of(
                        "cart:",
                        1000L,
                        ":1:views:",
                        2L,
                        "tenant7:",
                        500L,
                        "tenant{number}:",
                        900L,
                        "{32 hex digits}",
                        800L,
                        "{32 hex digits}:",
                        700L,
                        "user_{number}",
                        600L,
                        "{uuid}",
                        300L));
    }

    @Test
    void theRowsAreBoundedAndLoseNoItem() {
        add(
                5000,
                i -> Integer.toString(i, 26)
                                .chars()
                                .mapToObj(digit -> Character.toString('a' + Character.digit(digit, 26)))
                                .collect(Collectors.joining())
                        + ":1");

        assertThat(items()).hasSize(101).containsEntry("(other)", 4900L);
    }
}
