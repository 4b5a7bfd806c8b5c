package dev.larder.routing.racks;

import dev.larder.net.runtime.Loop;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.pool.SinglePool;
import dev.larder.routing.racks.ownership.OwnershipHints;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.racks.request.RackCounts;
import dev.larder.routing.racks.request.RackSet;
import dev.larder.routing.racks.request.RackWatch;
import dev.larder.routing.remote.LinkSettings;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** What all event loops of a process share under a scheme that has a pool for each rack. */
public final class Racks {
    static final String CUT_OFF = "fewer than half of the racks answer, so this rack's values may be out of date";

    public final RackCounts counts = new RackCounts();

    private final Layout layout;
    private final LinkSettings links;
    private final RackWatch watch;
    private final OwnershipHints hints = new OwnershipHints();
    private final AtomicBoolean hasKeeper = new AtomicBoolean();

    public Racks(Layout layout, LinkSettings links) {
        this.layout = layout;
        this.links = links;
        watch = new RackWatch(layout.ownIndex(), links.timeoutMillis());
    }

    /** The pools are the loop's own, in the order of the layout's racks. The first loop does the background work. */
    public NodesBackend newBackend(Loop loop, List<SinglePool> pools, @Nullable SinglePool directory) {
        return new RacksBackend(
                new RackSet(loop, layout, links, counts, watch, pools, directory),
                hints,
                hasKeeper.compareAndSet(false, true));
    }

    /** Why nothing is served, or null. */
    public @Nullable String problem() {
        return watch.isCutOff() ? CUT_OFF : null;
    }
}
