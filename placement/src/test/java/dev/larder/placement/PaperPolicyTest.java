package dev.larder.placement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.larder.placement.Policy.Member;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PaperPolicyTest {
    private final Ring ring = Ring.circuits(Keys.names(5), 1);
    private final List<Member> members = new ArrayList<>(Keys.members(5));

    /** Each node's requests, all at the start of its first arc. Those of {@code missing} miss. */
    private static Load load(Ring ring, int missing, double... requests) {
        var load = new Load.Builder();
        for (int node = 0; node < requests.length; node++) {
            int arc = 0;
            while (ring.ownerOfArc(arc) != node) {
                arc++;
            }
            load.add(ring.start(arc), true, node == missing, requests[node]);
        }
        return load.build();
    }

    @Test
    void thePapersExampleMoves1073741PositionsAcrossOneBoundary() {
        List<Move> moves = Policies.paper(0, 0.01)
                .rebalance(ring, members, load(ring, -1, 80, 100, 80, 50, 80))
                .moves();
        assertThat(moves).singleElement().satisfies(move -> {
            assertThat(move.end() - move.start()).isEqualTo(1_073_741);
            assertThat(List.of(move.from(), move.to())).containsExactly(1, 3);
        });
        assertThat(ring.with(moves).arcCount()).isEqualTo(20);
    }

    @Test
    void atAlphaOneTheNodeThatMissesGivesHoweverIdleItIs() {
        assertThat(Policies.paper(1, 0.01)
                        .rebalance(ring, members, load(ring, 3, 80, 100, 80, 50, 80))
                        .moves())
                .extracting(Move::from)
                .containsExactly(3);
    }

    @Test
    void oneOddRoundDoesNotOutweighThoseBefore() {
        Policy policy = Policies.paper(0, 0.01);
        policy.rebalance(ring, members, load(ring, -1, 100, 50, 50, 50, 40));
        assertThat(policy.rebalance(ring, members, load(ring, -1, 90, 100, 50, 50, 40))
                        .moves())
                .extracting(Move::from)
                .containsExactly(0);
    }

    @Test
    void anArcIsSplitWhereTheTwoNodesDoNotBorder() {
        long quarter = Ring.SIZE / 4;
        var apart = new Ring(new long[] {0, quarter, 2 * quarter, 3 * quarter}, new int[] {0, 1, 2, 3});
        assertThat(Policies.paper(0, 1)
                        .rebalance(apart, Keys.members(4), load(apart, -1, 100, 70, 50, 70))
                        .moves())
                .containsExactly(new Move(quarter / 2, quarter, 0, 2));
    }

    @Test
    void aNewNodeTakesHalfOfTheCostliestNode() {
        members.add(new Member("new", 1, true));
        Ring after = ring.with(Policies.paper(0, 0.01)
                .add(ring, members, 5, load(ring, -1, 80, 100, 80, 50, 80))
                .moves());
        assertThat(after.shares(6)).containsExactly(new double[] {0.2, 0.1, 0.2, 0.2, 0.2, 0.1}, within(1e-6));
    }

    @Test
    void theCheaperNeighbourTakesMoreOfARemovedArc() {
        var three = new Ring(new long[] {0, 1000, 2000}, new int[] {0, 1, 2});
        var left = List.of(new Member("a", 1, true), new Member("b", 1, false), new Member("c", 1, true));
        assertThat(Policies.paper(0, 0.01)
                        .remove(three, left, 1, load(three, -1, 25, 50, 100))
                        .moves())
                .containsExactly(new Move(1000, 1800, 1, 0), new Move(1800, 2000, 1, 2));
    }
}
