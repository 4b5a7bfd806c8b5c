package dev.larder.placement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.larder.placement.Policy.Member;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Function;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class StandardPolicyTest {
    private static final int SAMPLES = 20_000;

    private static final class Cluster {
        final Policy policy;
        final List<Member> members;
        Ring ring;

        Cluster(int nodes, OptionalDouble alpha) {
            policy = Policies.standard(alpha);
            members = new ArrayList<>(Keys.members(nodes));
            ring = Policies.firstRing(Keys.names(nodes));
        }

        Cluster(int nodes, double alpha) {
            this(nodes, OptionalDouble.of(alpha));
        }

        /** Returns the part of the ring that moved. */
        double run(int rounds, Function<Ring, Load> loads) {
            double moved = 0;
            for (int round = 0; round < rounds; round++) {
                List<Move> moves =
                        policy.rebalance(ring, members, loads.apply(ring)).moves();
                double share = moves.stream().mapToDouble(Move::share).sum();
                assertThat(share).isLessThanOrEqualTo(1.0 / 16 + 1e-9);
                moved += share;
                ring = ring.with(moves);
            }
            return moved;
        }
    }

    @Property(tries = 10, seed = "1")
    void aSkewedLoadIsLevelInFiveRoundsAndThenLeftAlone(@ForAll long seed) {
        Keys keys = Keys.zipf(seed, 5000, 1);
        var cluster = new Cluster(8, 0);
        cluster.run(5, ring -> keys.sample(SAMPLES));
        assertThat(keys.busiestOverMean(cluster.ring, 8)).isLessThan(1.1);
        cluster.run(5, ring -> keys.sample(SAMPLES));
        assertThat(cluster.run(10, ring -> keys.sample(SAMPLES))).isLessThan(0.01);
    }

    @Property(tries = 10, seed = "1")
    void aFewKeysThatEachFillMostOfANodeAreParted(@ForAll long seed) {
        var keys = new Keys(seed, 2006, key -> key < 6 ? 500 : 1);
        var cluster = new Cluster(8, 0);
        cluster.run(10, ring -> keys.sample(SAMPLES));
        assertThat(keys.busiestOverMean(cluster.ring, 8)).isLessThan(1.1);
    }

    @Example
    void aKeyTooHotForOneNodeIsLeftAloneOnIt() {
        var keys = new Keys(1, 3001, key -> key == 0 ? 2000 : 1);
        var cluster = new Cluster(8, 0);
        cluster.run(10, ring -> keys.sample(SAMPLES));
        double[] usage = keys.usage(cluster.ring, 8);
        Arrays.sort(usage);
        assertThat(usage[7]).isLessThan(0.4 * 1.05);
        assertThat(usage[6]).isLessThan(0.6 / 7 * 1.1);
        assertThat(cluster.run(10, ring -> keys.sample(SAMPLES))).isLessThan(0.01);
    }

    @Example
    void loadFollowsWeights() {
        Keys keys = Keys.zipf(1, 5000, 0.7);
        var cluster = new Cluster(3, 0.5);
        cluster.members.set(0, new Member("node0", 2, true));
        cluster.run(6, ring -> keys.sample(SAMPLES));
        assertThat(keys.usage(cluster.ring, 3)).containsExactly(new double[] {0.5, 0.25, 0.25}, within(0.02));
    }

    @Example
    void noiseAndTinyLoadsMoveNothing() {
        Keys even = Keys.zipf(1, 200_000, 0);
        assertThat(new Cluster(8, 0.5).run(50, ring -> even.sample(500))).isZero();
        var trickle = new Load.Builder();
        for (int i = 0; i < 10_000; i++) {
            trickle.add(i, true, false, 0.001);
        }
        assertThat(new Cluster(8, 0.5).run(1, ring -> trickle.build())).isZero();
    }

    @Property(tries = 6, seed = "1")
    void missesThatBelongToTheKeysDoNotKeepArcsMoving(@ForAll long seed, @ForAll boolean missesOnly) {
        Keys keys = Keys.zipf(seed, 5000, 0.9);
        var cluster = new Cluster(8, missesOnly ? 1 : 0.5);
        Function<Ring, Load> loads = ring -> keys.sample(SAMPLES, key -> key % 4 == 1 ? 1 : 0);
        cluster.run(12, loads);
        assertThat(cluster.run(12, loads)).isLessThan(0.02);
    }

    @Example
    void autoAlphaRisesForANodeThatMissesMoreButKeepsUsageLevel() {
        Keys keys = Keys.zipf(1, 5000, 0.5);
        var cluster = new Cluster(4, OptionalDouble.empty());
        cluster.run(25, ring -> keys.sample(SAMPLES, key -> ring.owner(keys.positions[key]) == 0 ? 0.2 : 0.1));
        assertThat(cluster.policy.alpha()).isGreaterThan(0.5);
        assertThat(keys.usage(cluster.ring, 4)[0]).isLessThan(0.22);
        assertThat(keys.busiestOverMean(cluster.ring, 4)).isLessThan(1.16);
    }

    @Example
    void autoAlphaFallsWhenMissesWouldOverloadANode() {
        Keys keys = Keys.zipf(1, 5000, 0.5);
        var cluster = new Cluster(4, OptionalDouble.empty());
        cluster.run(25, ring -> keys.sample(SAMPLES, key -> ring.owner(keys.positions[key]) == 0 ? 0 : 0.9));
        assertThat(cluster.policy.alpha()).isLessThan(0.5);
        assertThat(keys.busiestOverMean(cluster.ring, 4)).isLessThan(1.2);
    }

    @Example
    void arcsStayFewThroughThousandsOfRoundsOfChangingLoad() {
        var cluster = new Cluster(5, 0);
        Keys keys = Keys.zipf(0, 300, 1);
        for (int change = 1; change <= 1000; change++) {
            keys = Keys.zipf(change, 300, 1);
            Load load = keys.sample(2000);
            cluster.run(3, ring -> load);
            assertThat(cluster.ring.arcCount()).isLessThan(5 * StandardPolicy.MAX_ARCS_PER_NODE + 10);
        }
        assertThat(keys.busiestOverMean(cluster.ring, 5)).isLessThan(1.3);
    }

    @Property(tries = 12, seed = "1")
    void withoutLoadANodeComesAndGoesByRingShare(@ForAll @IntRange(min = 1, max = 150) int nodes) {
        var cluster = new Cluster(nodes, 0.5);
        cluster.members.add(new Member("new", 2, true));
        Ring grown = cluster.ring.with(cluster.policy
                .add(cluster.ring, cluster.members, nodes, Load.NONE)
                .moves());
        assertThat(grown.shares(nodes + 1)[nodes] * (nodes + 2)).isCloseTo(2, within(0.02));
        cluster.members.set(nodes, new Member("new", 2, false));
        Ring shrunk = grown.with(
                cluster.policy.remove(grown, cluster.members, nodes, Load.NONE).moves());
        assertThat(Arrays.stream(shrunk.shares(nodes))).allMatch(share -> Math.abs(share * nodes - 1) < 0.02);
    }

    @Property(tries = 10, seed = "1")
    void oneAddOrRemoveLeavesTheLoadLevel(@ForAll long seed) {
        Keys keys = Keys.zipf(seed, 5000, 0.9);
        var cluster = new Cluster(5, 0);
        cluster.run(4, ring -> keys.sample(SAMPLES));
        cluster.members.add(new Member("new", 1, true));
        Ring grown = cluster.ring.with(cluster.policy
                .add(cluster.ring, cluster.members, 5, keys.sample(SAMPLES))
                .moves());
        assertThat(keys.usage(grown, 6)[5] * 6).isCloseTo(1, within(0.1));
        assertThat(keys.busiestOverMean(grown, 6)).isLessThan(1.12);
        cluster.members.set(0, new Member("node0", 1, false));
        Ring shrunk = grown.with(cluster.policy
                .remove(grown, cluster.members, 0, keys.sample(SAMPLES))
                .moves());
        assertThat(keys.busiestOverMean(shrunk.withoutNode(0), 5)).isLessThan(1.25);
    }
}
