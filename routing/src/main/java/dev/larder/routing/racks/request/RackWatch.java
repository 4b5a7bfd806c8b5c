package dev.larder.routing.racks.request;

import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides when a write may pass a silent node by. All event loops of a process share one.
 *
 * <p>Every process probes every node, so all notice a silent one within a probe's interval of each other. Each writes it
 * off soon after, which means flushing it before any further use, and passes it by only once all have had time to do
 * the same. A process that reaches fewer than half of the racks takes itself to be the one that is cut off: it stops
 * serving, and flushes its own rack when it is back.
 */
public final class RackWatch {
    static final int GONE_MILLIS = 1300;
    public static final int SETTLE_MILLIS = 500;
    private static final int WRITE_OFF_MILLIS = 600;

    private final int ownIndex;
    private final long timeoutMillis;
    private volatile boolean cutOff;
    private volatile long reviewedAtMillis;
    private volatile long resumedAtMillis = Long.MIN_VALUE / 2;

    public RackWatch(int ownIndex, long timeoutMillis) {
        this.ownIndex = ownIndex;
        this.timeoutMillis = timeoutMillis;
    }

    public boolean isCutOff() {
        return cutOff;
    }

    public synchronized void review(List<Rack> racks, @Nullable Rack directory, long nowMillis) {
        long reached = racks.stream()
                .filter(rack -> rack.pool().nodes().isEmpty()
                        || rack.pool().nodes().stream().anyMatch(node -> node.silentMillis(nowMillis) < 0))
                .count();
        boolean few = 2 * reached < racks.size();
        if (cutOff && !few && ownIndex >= 0) {
            racks.get(ownIndex).pool().nodes().forEach(RemoteNode::distrust);
        }
        if (cutOff || wasPaused(nowMillis)) {
            resumedAtMillis = nowMillis;
        }
        cutOff = few;
        reviewedAtMillis = nowMillis;
        if (!few) {
            Stream.concat(racks.stream(), Stream.ofNullable(directory))
                    .flatMap(rack -> rack.pool().nodes().stream())
                    .filter(node -> node.silentMillis(nowMillis) >= WRITE_OFF_MILLIS)
                    .forEach(RemoteNode::writeOff);
        }
    }

    /** A process that stood still, perhaps with its whole rack, has missed what the others noticed. */
    private boolean wasPaused(long nowMillis) {
        return reviewedAtMillis != 0 && nowMillis - reviewedAtMillis > timeoutMillis;
    }

    public Rack.Standing standing(@Nullable RemoteNode node, long nowMillis) {
        long silentMillis = node == null ? 0 : node.silentMillis(nowMillis);
        if (node == null || silentMillis >= 0) {
            boolean gone = node != null && node.isWrittenOff() && silentMillis >= GONE_MILLIS && !cutOff;
            return gone ? Rack.Standing.GONE : Rack.Standing.SILENT;
        }
        return nowMillis - Math.max(node.returnedAtMillis(), resumedAtMillis) < SETTLE_MILLIS || wasPaused(nowMillis)
                ? Rack.Standing.SETTLING
                : Rack.Standing.UP;
    }
}
