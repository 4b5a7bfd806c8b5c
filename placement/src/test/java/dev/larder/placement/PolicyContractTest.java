package dev.larder.placement;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.placement.Policy.Member;
import dev.larder.placement.Policy.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class PolicyContractTest {
    @Property(tries = 120, seed = "1")
    void everyPositionHasOneOwnerWhoIsAMemberAfterAnyChanges(
            @ForAll long seed, @ForAll boolean paper, @ForAll @IntRange(min = 1, max = 9) int nodes) {
        var random = new Random(seed);
        double alpha = random.nextInt(3) / 2.0;
        Policy policy = paper
                ? Policies.paper(alpha, random.nextBoolean() ? 1 : 0.01)
                : Policies.standard(random.nextInt(4) == 0 ? OptionalDouble.empty() : OptionalDouble.of(alpha));
        var members = new ArrayList<>(Keys.members(nodes));
        Ring ring = Policies.firstRing(Keys.names(nodes));
        for (int step = 0; step < 25; step++) {
            Load load = anyLoad(random);
            int node = random.nextInt(members.size());
            long eligible = members.stream().filter(Member::eligible).count();
            int action = random.nextInt(5);
            if (action == 0) {
                members.add(new Member("added" + step, 1 + random.nextInt(4), true));
                ring = checked(ring, members, policy.add(ring, members, members.size() - 1, load));
            } else if (action <= 2 && (eligible > 1 || !members.get(node).eligible())) {
                // A node may stay out of service for a while with its arcs, as when two fail together.
                members.set(node, new Member(members.get(node).name(), 1, false));
                if (action == 1) {
                    ring = checked(ring, members, policy.remove(ring, members, node, load))
                            .withoutNode(node);
                    members.remove(node);
                }
            } else {
                ring = checked(ring, members, policy.rebalance(ring, members, load));
            }
            assertThat(Ring.fromBytes(ring.toBytes(), members.size()).movesTo(ring))
                    .isEmpty();
        }
    }

    private static Load anyLoad(Random random) {
        double missRate = random.nextInt(3) / 2.0;
        return Keys.zipf(random.nextLong(), 1 << random.nextInt(10), random.nextDouble(2))
                .sample(new int[] {0, 5, 100, 2000}[random.nextInt(4)], key -> missRate);
    }

    private static Ring checked(Ring ring, List<Member> members, Plan plan) {
        assertThat(plan.reason()).isNotBlank().doesNotContain("NaN");
        long reached = 0;
        for (Move move : plan.moves()) {
            assertThat(move.start()).isBetween(reached, move.end() - 1);
            for (int arc = ring.arcAt(move.start()); arc <= ring.arcAt(move.end() - 1); arc++) {
                assertThat(ring.ownerOfArc(arc)).isEqualTo(move.from()).isNotEqualTo(move.to());
            }
            assertThat(members.get(move.to()).eligible()).isTrue();
            reached = move.end();
        }
        Ring after = ring.with(plan.moves());
        assertThat(after.start(0)).isZero();
        for (int arc = 0; arc < after.arcCount(); arc++) {
            if (after.start(arc) >= after.end(arc) || after.ownerOfArc(arc) >= members.size()) {
                throw new AssertionError("arc " + arc + " is empty or has no owner");
            }
        }
        return after;
    }
}
