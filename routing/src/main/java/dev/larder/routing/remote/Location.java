package dev.larder.routing.remote;

import dev.larder.routing.link.Stamps;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The rack of a router or client, and the counts of what it has sent within that rack and to others. */
public final class Location {
    /** Requests to nodes, and the bytes of those and their replies. */
    public static final class Flow {
        public final LongAdder requests = new LongAdder();
        public final LongAdder bytes = new LongAdder();

        public long requests() {
            return requests.sum();
        }

        public long bytes() {
            return bytes.sum();
        }
    }

    public final Flow within = new Flow();
    public final Flow across = new Flow();

    public final @Nullable String stamp;
    private final String rack;
    private volatile @Nullable String conflict;

    /**
     * @param rack empty if it is unknown
     * @param stamp what the nodes' {@link Stamps} must say, or null to leave them alone
     */
    public Location(String rack, @Nullable String stamp) {
        this.rack = rack;
        this.stamp = stamp;
    }

    public String rack() {
        return rack;
    }

    public Flow flowTo(RemoteNode node) {
        return node.address().rack().equals(rack) ? within : across;
    }

    /** The switches on the way to a node: 1 in the same rack, 2 on the backbone, 3 in another rack, 0 if unknown. */
    public int hopsTo(RemoteNode node) {
        String other = node.address().rack();
        return other.isEmpty() ? 2 : rack.isEmpty() ? 0 : other.equals(rack) ? 1 : 3;
    }

    /** Why no node may be used any more, or null. */
    public @Nullable String conflict() {
        return conflict;
    }

    public synchronized void giveWay(String reason) {
        if (conflict == null) {
            conflict = reason;
            LoggerFactory.getLogger(Location.class).error("no longer serving: {}", reason);
        }
    }
}
