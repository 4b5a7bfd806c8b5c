package dev.larder.router.control.context;

import dev.larder.routing.NodeAddress;
import dev.larder.routing.racks.request.Layout;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/**
 * The nodes of all of one router's pools, and which of them answer. They vote together on whether a router may serve
 * without etcd, so that a rack which has lost its only node can still be taken out. Any thread may use it.
 */
public final class Reach {
    /** What the claims on a pool's nodes have shown. */
    public enum ClaimState {
        UNKNOWN,
        CONTESTED,
        CLEAR
    }

    /** Bounds the size of a router's entry in etcd, and the requests of a router that has lost etcd. */
    private static final int MAX_VOTERS = 63;

    /** Whether each pool is a rack, which the others can do without. */
    public final boolean hasRacks;

    private final Map<Object, Map<NodeAddress, Boolean>> byPool = new HashMap<>();
    private final Map<Object, ClaimState> claimStates = new HashMap<>();
    private final List<String> seeds;
    private final List<Contacts> pools = new CopyOnWriteArrayList<>();
    private volatile List<String> voters = List.of();
    private volatile boolean outvoted;
    private volatile boolean anyAnswers;

    /** For a scheme with one pool. */
    public Reach() {
        hasRacks = false;
        seeds = List.of();
    }

    public Reach(Layout layout) {
        hasRacks = layout.scheme().usesRacks();
        seeds = Stream.concat(layout.racks().values().stream().flatMap(List::stream), layout.directory().stream())
                .map(NodeAddress::address)
                .toList();
    }

    /** The voters and the seeds. Until every pool has read its map, the voters alone are too few. */
    public List<String> everyAddress() {
        return Stream.concat(voters.stream(), seeds.stream()).distinct().toList();
    }

    /** {@code answering} says of each of the pool's voters whether it answers. */
    public synchronized void update(Object pool, Map<NodeAddress, Boolean> answering) {
        if (answering.equals(byPool.put(pool, answering))) {
            return;
        }
        var all = new TreeMap<String, Boolean>();
        byPool.values().forEach(nodes -> nodes.forEach((node, answers) -> all.put(node.address(), answers)));
        // Every router picks the same ones, and from all over the cluster.
        voters = all.keySet().stream()
                .sorted(Comparator.comparingInt(address -> address.hashCode() * 0x9E3779B9))
                .limit(MAX_VOTERS)
                .toList();
        outvoted = 2
                        * voters.stream()
                                .filter(address -> all.getOrDefault(address, false))
                                .count()
                <= voters.size();
        anyAnswers = all.containsValue(true);
    }

    /** Records one pool's state, and gives that of all: contested if any is, and clear if all are. */
    public synchronized ClaimState noteClaims(Object pool, ClaimState own) {
        claimStates.put(pool, own);
        if (claimStates.containsValue(ClaimState.CONTESTED)) {
            return ClaimState.CONTESTED;
        }
        return !knowsAllClaims() || claimStates.containsValue(ClaimState.UNKNOWN)
                ? ClaimState.UNKNOWN
                : ClaimState.CLEAR;
    }

    /** One pool's map has been replaced, and the others' may have been with it. */
    public synchronized void forgetClaims() {
        claimStates.clear();
    }

    /** Whether every pool has recorded its state since then. */
    public synchronized boolean knowsAllClaims() {
        return claimStates.size() >= pools.size();
    }

    public void addPool(Contacts contacts) {
        pools.add(contacts);
    }

    List<Contacts> pools() {
        return pools;
    }

    public List<String> voters() {
        return voters;
    }

    /** Whether no more than half of the voters answer. */
    public boolean isOutvoted() {
        return outvoted;
    }

    public boolean anyAnswers() {
        return anyAnswers;
    }
}
