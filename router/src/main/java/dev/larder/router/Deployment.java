package dev.larder.router;

import dev.larder.routing.Pool;
import dev.larder.routing.Site;
import dev.larder.routing.log.RequestLog;
import dev.larder.routing.racks.Layout;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a router serves from, and where it stands.
 *
 * @param idle the listed nodes that the scheme leaves empty, or null
 */
public record Deployment(
        Cluster cluster,
        Layout.Scheme scheme,
        Site site,
        @Nullable Pool idle,
        RequestLog log) {
    /** What the operator should know is wrong, or null. */
    @Nullable
    String problem() {
        return site.conflict() != null ? site.conflict() : cluster.problem();
    }

    boolean serves() {
        return site.conflict() == null && cluster.serves();
    }

    /** This router's traffic with its nodes, and what its scheme counts. */
    Map<String, Long> traffic() {
        var counts = new LinkedHashMap<String, Long>();
        counts.put("requests_within_rack", site.within.requests());
        counts.put("requests_across_racks", site.across.requests());
        counts.put("bytes_within_rack", site.within.bytes());
        counts.put("bytes_across_racks", site.across.bytes());
        counts.putAll(cluster.counts());
        return counts;
    }
}
