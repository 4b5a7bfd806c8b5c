package dev.larder.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.springframework.cache.interceptor.SimpleKey;

class CacheKeysTest {
    private final CacheKeys keys = new CacheKeys("users:");

    record Login(String user, String password) {
        @Override
        public String toString() {
            return user;
        }
    }

    @Test
    void keysThatPrintAlikeStayApart() {
        List<Object> different = List.of(
                "1",
                1,
                1L,
                "#1",
                '1',
                "",
                " ",
                "%20",
                "?",
                "\ud800",
                SimpleKey.EMPTY,
                new SimpleKey("a,b"),
                new SimpleKey("a", "b"),
                new SimpleKey("a','b"),
                new SimpleKey("a", null),
                new SimpleKey("a", "null"),
                List.of("a", "b"),
                Set.of("a"),
                List.of("a"),
                new int[] {1},
                new int[] {2},
                new Login("ann", "x"),
                new Login("ann", "y"),
                "x".repeat(300),
                "x".repeat(301));
        assertThat(different.stream().map(keys::of)).doesNotHaveDuplicates();
    }

    @Test
    void equalKeysAgreeWhateverTheirOrderOrClass() {
        assertThat(keys.of(new SimpleKey(new LinkedHashSet<>(List.of("b", "a")), new byte[] {1}, Map.of(1, 2, 3, 4))))
                .isEqualTo(keys.of(new SimpleKey(Set.of("a", "b"), new byte[] {1}, new TreeMap<>(Map.of(3, 4, 1, 2)))));
    }

    @Test
    void theStoredFormatStaysAsItIs() {
        assertThat(Stream.of("a b", 42L, 7, new SimpleKey("a", 1L)).map(keys::of))
                .containsExactly("users:a%20b", "users:#42", "users:#Integer'7'", "users:#([Array['a',1]])");
        assertThat(CacheKeys.prefixFor("my cache:2")).isEqualTo("my%20cache%3A2:");
    }

    @Property(seed = "1", tries = 300)
    void anyStringGivesAKeyThatMemcachedTakes(@ForAll String key) {
        String text = keys.of(key);
        assertThat(text).startsWith("users:").doesNotContainPattern("[\\x00-\\x20\\x7f]");
        assertThat(text.getBytes(UTF_8).length).isLessThanOrEqualTo(250);
    }

    @Test
    void aKeyThatContainsItselfIsRefusedWithTheCure() {
        var loop = new Object[1];
        loop[0] = loop;
        assertThatThrownBy(() -> keys.of(loop)).hasMessageContaining("name a simpler one");
    }
}
