package dev.larder.router;

import dev.larder.routing.RemoteNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Each node's recent load, as exponentially weighted averages of what this router sent it. */
final class LoadMeter {
    record Load(double requestsPerSecond, double hitsPerSecond, double missesPerSecond) {
        /** 1 while there are no reads, so that an idle node has no cost. */
        double hitRate() {
            double reads = hitsPerSecond + missesPerSecond;
            return reads == 0 ? 1 : hitsPerSecond / reads;
        }
    }

    private static final double NEWEST_WEIGHT = 0.3;

    private final List<RemoteNode> nodes;
    private final long[][] counts;
    private long sampledAtMillis;
    private volatile List<Load> loads;

    LoadMeter(List<RemoteNode> nodes, long nowMillis) {
        this.nodes = nodes;
        counts = new long[nodes.size()][3];
        sampledAtMillis = nowMillis;
        loads = Collections.nCopies(nodes.size(), new Load(0, 0, 0));
    }

    /** In the order of the nodes. */
    List<Load> loads() {
        return loads;
    }

    void sample(long nowMillis) {
        double seconds = Math.max(1, nowMillis - sampledAtMillis) / 1000.0;
        sampledAtMillis = nowMillis;
        var next = new ArrayList<Load>();
        for (int i = 0; i < nodes.size(); i++) {
            RemoteNode node = nodes.get(i);
            long[] now = {node.requests(), node.hits(), node.misses()};
            Load old = loads.get(i);
            next.add(new Load(
                    blend(old.requestsPerSecond(), (now[0] - counts[i][0]) / seconds),
                    blend(old.hitsPerSecond(), (now[1] - counts[i][1]) / seconds),
                    blend(old.missesPerSecond(), (now[2] - counts[i][2]) / seconds)));
            counts[i] = now;
        }
        loads = next;
    }

    private static double blend(double average, double newest) {
        double blended = average + NEWEST_WEIGHT * (newest - average);
        return blended < 0.001 ? 0 : blended;
    }
}
