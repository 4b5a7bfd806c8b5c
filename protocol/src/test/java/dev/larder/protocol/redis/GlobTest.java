package dev.larder.protocol.redis;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class GlobTest {
    @Property(tries = 300, seed = "1")
    void aPatternMatchesWhatItsRegularExpressionDoes(@ForAll long seed) {
        var random = new Random(seed);
        List<String> globs = List.of("a", "b", "*", "?", "[a-b]", "[^a]", "\\*");
        List<String> expressions = List.of("a", "b", ".*", ".", "[a-b]", "[^a]", "\\*");
        int[] parts = random.ints(random.nextInt(6), 0, globs.size()).toArray();
        String glob = Arrays.stream(parts).mapToObj(globs::get).collect(Collectors.joining());
        String expression = Arrays.stream(parts).mapToObj(expressions::get).collect(Collectors.joining());
        for (int i = 0; i < 50; i++) {
            String text = random.ints(random.nextInt(6), 0, 4)
                    .mapToObj(n -> "abc*".substring(n, n + 1))
                    .collect(Collectors.joining());
            assertThat(Glob.matches(glob, text)).as("%s on %s", glob, text).isEqualTo(text.matches(expression));
        }
    }
}
