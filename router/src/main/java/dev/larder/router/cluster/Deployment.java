package dev.larder.router.cluster;

import dev.larder.routing.log.RequestLog;
import dev.larder.routing.pool.Pool;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.remote.Location;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A router's cluster, together with its scheme, its rack and its request log.
 *
 * @param idle the listed nodes that the scheme leaves empty, or null
 */
public record Deployment(
        Cluster cluster,
        Layout.Scheme scheme,
        Location location,
        @Nullable Pool idle,
        RequestLog log) {
    /** What the operator should know is wrong, or null. */
    @Nullable
    public String problem() {
        return location.conflict() != null ? location.conflict() : cluster.problem();
    }

    public boolean serves() {
        return location.conflict() == null && cluster.serves();
    }

    /** This router's traffic with its nodes, and what its scheme counts. */
    public Map<String, Long> traffic() {
        var counts = new LinkedHashMap<String, Long>();
        counts.put("requests_within_rack", location.within.requests());
        counts.put("requests_across_racks", location.across.requests());
        counts.put("bytes_within_rack", location.within.bytes());
        counts.put("bytes_across_racks", location.across.bytes());
        counts.putAll(cluster.counts());
        return counts;
    }
}
