package dev.larder.placement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class RingTest {
    private static List<String> names(int count) {
        return IntStream.range(0, count).mapToObj(i -> "node" + i).toList();
    }

    @Property(tries = 30, seed = "1")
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

    @Property(tries = 30, seed = "1")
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

    @Property(tries = 20, seed = "1")
    void routersThatListTheNodesInAnyOrderAgree(@ForAll long seed) {
        var random = new Random(seed);
        var shuffled = new ArrayList<>(names(7));
        Collections.shuffle(shuffled, random);
        Ring one = Ring.even(names(7));
        Ring other = Ring.even(shuffled);
        random.longs(500, 0, Ring.SIZE)
                .forEach(at -> assertThat(shuffled.get(other.owner(at))).isEqualTo("node" + one.owner(at)));
    }

    @Property(tries = 50, seed = "1")
    void movesChangeTheOwnerOfTheirPositionsAndOfNoOthers(@ForAll long seed) {
        var random = new Random(seed);
        Ring ring = Ring.even(names(4));
        var moves = new ArrayList<Move>();
        for (int arc = 0; arc < ring.arcCount(); arc++) {
            long start = random.nextBoolean() ? ring.start(arc) : random.nextLong(ring.start(arc), ring.end(arc));
            long end = random.nextBoolean() ? ring.end(arc) : random.nextLong(start, ring.end(arc)) + 1;
            moves.add(new Move(start, end, ring.ownerOfArc(arc), (ring.ownerOfArc(arc) + 1 + random.nextInt(3)) % 4));
        }
        moves.removeIf(move -> random.nextBoolean());
        assertThat(ring.movesTo(ring.with(moves))).isEqualTo(moves);
    }

    @Example
    void onlyANodeThatOwnsNothingCanBeTakenOut() {
        var ring = new Ring(new long[] {0, 10}, new int[] {2, 0});
        assertThat(ring.withoutNode(1).owner(9)).isOne();
        assertThat(ring.withoutNode(1).owner(10)).isZero();
        assertThatIllegalArgumentException().isThrownBy(() -> ring.withoutNode(2));
    }

    @Example
    void theByteFormIsFixedAndDamageToItIsNoticed() {
        byte[] bytes = new Ring(new long[] {0, 16}, new int[] {1, 0}).toBytes();
        assertThat(bytes).asHexString().isEqualTo("0000000F0001FFFFFFEF0000");
        assertThat(Ring.fromBytes(bytes, 2).owner(15)).isOne();
        assertThatIllegalArgumentException().isThrownBy(() -> Ring.fromBytes(bytes, 1));
        assertThatIllegalArgumentException().isThrownBy(() -> Ring.fromBytes(Arrays.copyOf(bytes, 11), 2));
    }

    @Example
    void theFirstRingIsThePapersForFewNodesAndHasAHundredArcsEachForMany() {
        assertThat(Policies.firstRing(names(101)).movesTo(Ring.even(names(101))))
                .isEmpty();
        Ring large = Policies.firstRing(names(1000));
        assertThat(large.arcCount()).isEqualTo(100_000);
        assertThat(Arrays.stream(large.shares(1000))).allMatch(share -> Math.abs(share - 0.001) < 1e-7);
    }
}
