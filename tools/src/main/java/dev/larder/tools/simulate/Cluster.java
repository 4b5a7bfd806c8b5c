package dev.larder.tools.simulate;

import dev.larder.placement.Ketama;
import dev.larder.placement.KetamaHash;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Load;
import dev.larder.placement.Move;
import dev.larder.placement.Policy;
import dev.larder.placement.Policy.Member;
import dev.larder.placement.Ring;
import dev.larder.placement.sizing.ModelCache;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Modelled nodes and their ring, and what becomes of the keys when either changes. */
final class Cluster {
    private static final int NOBODY = -1;

    record Node(String name, long bytes, ModelCache<Integer> cache) {}

    private final Scenario scenario;
    private final List<Node> nodes = new ArrayList<>();
    private final long[] positions;
    /** Null under ketama. */
    private final @Nullable Policy policy;

    /** The modelled time. */
    long nowMillis;

    private Ring ring;
    private int nodesStarted;
    private long keysMoved;
    private long keysLost;

    Cluster(Scenario scenario, Scheme scheme) {
        this.scenario = scenario;
        scenario.pool().nodeBytes().forEach(this::start);
        if (scheme instanceof Scheme.Adaptive adaptive) {
            policy = adaptive.policy().get();
            ring = adaptive.firstRing().apply(nodes.stream().map(Node::name).toList());
            positions = scenario.workload().positions(KeyHasher.standard());
        } else {
            policy = null;
            ring = ketamaRing();
            positions = scenario.workload().positions(Ketama.hasher(KetamaHash.MD5, null));
        }
    }

    static List<String> names(int count) {
        return IntStream.range(0, count).mapToObj(Cluster::name).toList();
    }

    private static String name(int number) {
        return "node" + (number + 1);
    }

    int size() {
        return nodes.size();
    }

    ModelCache<Integer> node(int index) {
        return nodes.get(index).cache();
    }

    long bytes() {
        return nodes.stream().mapToLong(Node::bytes).sum();
    }

    double weight(int index) {
        return scenario.pool().weighted() ? (double) nodes.get(index).bytes() : 1;
    }

    long position(int key) {
        return positions[key];
    }

    int owner(int key) {
        return ring.owner(positions[key]);
    }

    long keysMoved() {
        return keysMoved << scenario.workload().level();
    }

    long keysLost() {
        return keysLost << scenario.workload().level();
    }

    void rebalance(Load load) {
        if (policy != null) {
            List<Move> moves = policy.rebalance(ring, members(NOBODY), load).moves();
            handOver(moves, NOBODY);
        }
    }

    void add(Load load) {
        start(scenario.pool().nodeBytes().getLast());
        if (policy == null) {
            rehash();
        } else {
            handOver(policy.add(ring, members(NOBODY), size() - 1, load).moves(), NOBODY);
        }
    }

    void remove(int index, boolean crashed, Load load) {
        if (policy == null) {
            keysLost += nodes.remove(index).cache().size();
            rehash();
        } else {
            handOver(policy.remove(ring, members(index), index, load).moves(), crashed ? index : NOBODY);
            ring = ring.withoutNode(index);
            nodes.remove(index);
        }
    }

    private void start(long bytes) {
        nodes.add(new Node(
                name(nodesStarted++),
                bytes,
                new ModelCache<>(bytes >> scenario.workload().level())));
    }

    private void handOver(List<Move> moves, int crashed) {
        if (moves.isEmpty()) {
            return;
        }
        Ring before = ring;
        ring = ring.with(moves);
        for (int from : moves.stream().mapToInt(Move::from).distinct().toArray()) {
            for (int key : node(from).keys()) {
                if (before.owner(positions[key]) != from || owner(key) == from) {
                    continue;
                }
                ModelCache.Item item = node(from).find(key, nowMillis);
                node(from).remove(key);
                if (from == crashed) {
                    keysLost++;
                } else if (item != null) {
                    node(owner(key)).adopt(key, item, nowMillis);
                    keysMoved++;
                }
            }
        }
    }

    private void rehash() {
        ring = ketamaRing();
        for (int index = 0; index < size(); index++) {
            for (int key : node(index).keys()) {
                if (owner(key) != index) {
                    node(index).remove(key);
                    keysLost++;
                }
            }
        }
    }

    private Ring ketamaRing() {
        List<Member> members = members(NOBODY);
        double largest = members.stream().mapToDouble(Member::weight).max().orElseThrow();
        return Ketama.weightedRing(
                members.stream().map(Member::name).toList(),
                members.stream().collect(Collectors.toMap(Member::name, member ->
                        (int) Math.ceil(1024 * member.weight() / largest))));
    }

    private List<Member> members(int leaving) {
        return IntStream.range(0, size())
                .mapToObj(index -> new Member(nodes.get(index).name(), weight(index), index != leaving))
                .toList();
    }
}
