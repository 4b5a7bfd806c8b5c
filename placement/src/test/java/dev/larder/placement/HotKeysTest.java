package dev.larder.placement;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.placement.HotKeys.Rate;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class HotKeysTest {
    @Example
    void onlyAKeyThatIsMuchReadAndSeldomWrittenIsCopied() {
        var rates = List.of(new Rate("hot", 3000, 1), new Rate("warm", 500, 0), new Rate("written", 3000, 300));
        assertThat(HotKeys.choose(rates, Set.of(), 8000, 8)).containsExactly("hot");
        assertThat(HotKeys.choose(rates, Set.of("warm"), 8000, 8)).containsOnly("hot", "warm");
        assertThat(HotKeys.choose(rates, Set.of(), 3000, 1)).isEmpty();
        assertThat(HotKeys.choose(List.of(new Rate("idle", 40, 0)), Set.of(), 40, 8))
                .isEmpty();
    }

    @Property(tries = 100, seed = "1")
    void theSameRatesKeepTheSameFewKeysCopied(
            @ForAll @IntRange(min = 2, max = 500) int nodes, @ForAll @IntRange(min = 1, max = 100_000) int top) {
        List<Rate> rates = IntStream.rangeClosed(1, 64)
                .mapToObj(rank -> new Rate("key" + rank, (double) top / rank, 0))
                .toList();
        Set<String> copied = HotKeys.choose(rates, Set.of(), 5.0 * top, nodes);
        assertThat(copied).hasSizeLessThanOrEqualTo(HotKeys.MAX_COPIED);
        assertThat(HotKeys.choose(rates, copied, 5.0 * top, nodes)).isEqualTo(copied);
    }
}
