package dev.larder.placement;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class RingTest {
    private static List<String> names(int count) {
        return IntStream.range(0, count).mapToObj(i -> "node" + i).toList();
    }

    @Property(tries = 30)
    void theEvenRingGivesEqualSharesAndMakesEveryPairAdjacent(@ForAll @IntRange(min = 2, max = 130) int nodes) {
        Ring ring = Ring.even(names(nodes));
        var pairs = new HashSet<List<Integer>>();
        for (int arc = 0; arc < ring.arcCount(); arc++) {
            int next = ring.ownerOfArc((arc + 1) % ring.arcCount());
            assertThat(ring.ownerOfArc(arc)).isNotEqualTo(next);
            pairs.add(List.of(ring.ownerOfArc(arc), next));
        }
        assertThat(pairs).hasSize(nodes * (nodes - 1));
        assertThat(ring.arcCount() / nodes).isBetween(66, 134);
        assertThat(Arrays.stream(ring.shares(nodes))).allMatch(share -> Math.abs(share - 1.0 / nodes) < 1e-6);
    }

    @Property(tries = 30)
    void everyPositionLiesInTheArcThatIsFoundForIt(@ForAll @IntRange(min = 1, max = 60) int nodes, @ForAll long seed) {
        var random = new Random(seed);
        for (Ring ring : List.of(Ring.even(names(nodes)), Ketama.ring(names(nodes)))) {
            for (int arc = 0; arc < ring.arcCount(); arc++) {
                assertThat(ring.arcAt(ring.start(arc))).isEqualTo(arc);
                assertThat(ring.arcAt(ring.end(arc) - 1)).isEqualTo(arc);
                assertThat(ring.arcAt(random.nextLong(ring.start(arc), ring.end(arc))))
                        .isEqualTo(arc);
            }
        }
    }

    @Property(tries = 20)
    void routersThatListTheNodesInAnyOrderAgree(@ForAll long seed) {
        var random = new Random(seed);
        var shuffled = new ArrayList<>(names(7));
        Collections.shuffle(shuffled, random);
        Ring one = Ring.even(names(7));
        Ring other = Ring.even(shuffled);
        random.longs(500, 0, Ring.SIZE)
                .forEach(at -> assertThat(shuffled.get(other.owner(at))).isEqualTo("node" + one.owner(at)));
    }
}
