package dev.larder.placement;

import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Decides which keys are read too often for one node, and so get a copy on every node. */
public final class HotKeys {
    /** A key's requests per second. */
    public record Rate(String key, double reads, double writes) {}

    public static final int MAX_COPIED = 16;

    /** A key is copied above this part of one node's fair load, and until it falls below half of that. */
    private static final double SHARE_OF_NODE = 0.7;

    private static final double MIN_READS_PER_SECOND = 50;

    private HotKeys() {}

    /** A write clears every copy, and each is then filled again, so a key that is often written is better left. */
    public static Set<String> choose(List<Rate> busiest, Set<String> copied, double totalPerSecond, int nodes) {
        return busiest.stream()
                .filter(rate -> {
                    double slack = copied.contains(rate.key()) ? 0.5 : 1;
                    return nodes > 1
                            && rate.reads()
                                    > slack * Math.max(MIN_READS_PER_SECOND, SHARE_OF_NODE * totalPerSecond / nodes)
                            && rate.reads() > slack * 6 * nodes * rate.writes();
                })
                .sorted(Comparator.comparingDouble(Rate::reads).reversed())
                .limit(MAX_COPIED)
                .map(Rate::key)
                .collect(Collectors.toSet());
    }
}
