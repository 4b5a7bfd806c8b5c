package dev.larder.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonValuesTest {
    private final JsonValues values =
            new JsonValues(List.of("dev.larder.spring"), getClass().getClassLoader());

    sealed interface Shape {}

    record Circle(double radius) implements Shape {}

    record Order(long id, List<Shape> shapes, Map<Long, String> notes, Optional<Instant> paid, Set<DayOfWeek> days) {
        public boolean isPaid() {
            return paid.isPresent();
        }
    }

    record Slice<T>(List<T> items, T first) {}

    enum Size {
        SMALL {
            @Override
            public String toString() {
                return "s";
            }
        }
    }

    static final class Bean {
        private String name;
        private final List<Long> ids = new ArrayList<>();
    }

    static Stream<Object> kinds() {
        var order = new Order(
                7,
                List.of(new Circle(1.5)),
                Map.of(1L, "{one"),
                Optional.of(Instant.ofEpochSecond(5, 6)),
                Set.of(DayOfWeek.MONDAY));
        return Stream.of(
                "text",
                1,
                1L,
                1.5,
                1.5f,
                (short) 1,
                'c',
                true,
                new BigDecimal("1.50"),
                new UUID(1, 2),
                Size.SMALL,
                order,
                List.of(),
                List.of(order),
                List.of(1L, 2, "3"),
                Stream.of("a", null).toList(),
                List.of(1, 2, 3).subList(1, 2),
                Collections.emptyMap(),
                Map.of(1L, order, "{", 2L, new Circle(1), Size.SMALL),
                Set.of(1L),
                new TreeSet<>(Set.of("b", "a")),
                new Slice<>(List.of(order), order),
                new Slice<>(List.of(1L), 1L),
                new byte[] {1, -1},
                new long[] {1},
                LocalDate.of(2020, 1, 2),
                Duration.ofNanos(5),
                OffsetDateTime.parse("2020-01-02T03:04:05+06:00"),
                ZonedDateTime.parse("2020-01-02T03:04:05+01:00[Europe/Paris]"));
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void aValueComesBackEqual(Object value) throws IOException {
        assertThat(values.decode(values.encode(value))).isEqualTo(value);
    }

    @Test
    void aBeanComesBackByItsFields() throws IOException {
        var bean = new Bean();
        bean.name = "ann";
        bean.ids.add(1L);
        Bean[] read = (Bean[]) values.decode(values.encode(new Bean[] {bean}));
        assertThat(read[0].name).isEqualTo("ann");
        assertThat(read[0].ids).containsExactly(1L);
    }

    @Test
    void theStoredFormatStaysAsItIs() throws IOException {
        assertThat(new String(values.encode(List.of(1L)), UTF_8))
                .isEqualTo("{\"version\":1,\"value\":[\"java.util.ArrayList\",[[\"java.lang.Long\",1]]]}");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "java.lang.ProcessBuilder",
                "[Ljava.net.URL;",
                "dev.larder.springer.Other",
                "java.util.ArrayList<java.net.URL>"
            })
    void aClassThatIsNotAllowedIsRefusedByItsName(String name) {
        assertThatThrownBy(() -> values.decode(("{\"version\":1,\"value\":[\"" + name + "\",[]]}").getBytes(UTF_8)))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("larder.allowed-packages");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "null",
                "{}",
                "text",
                "{\"version\":2,\"value\":1}",
                "{\"version\":1,\"value\":[\"dev.larder.spring.Gone\",{}]}"
            })
    void whatTheStarterDidNotWriteIsNotTakenForAValue(String json) {
        assertThatThrownBy(() -> values.decode(json.getBytes(UTF_8))).isInstanceOf(IOException.class);
    }

    @Test
    void whatWouldComeBackDifferentIsNotWritten() {
        assertThatThrownBy(() -> values.encode(new TreeSet<String>(Comparator.reverseOrder())))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("comparator");
        assertThatThrownBy(() -> values.encode(new java.io.File("x")))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("java.io.File");
    }
}
