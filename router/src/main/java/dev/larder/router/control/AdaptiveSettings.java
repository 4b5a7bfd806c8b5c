package dev.larder.router.control;

import dev.larder.router.control.context.Reach;
import dev.larder.router.control.context.Tuning;
import dev.larder.router.control.membership.NodeSource;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.remote.LinkSettings;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What an adaptive router starts with.
 *
 * @param seeds the first map's nodes; a saved map wins
 * @param source where autoscaling gets nodes, or null
 * @param peerAddress where the peer listener binds; the system picks a port of 0
 * @param advertisedHost how other routers reach that listener
 * @param reach shared by all the pools of this router
 * @param hashTags whether to replace a saved map that has no hash tags. A new map has them anyway
 */
public record AdaptiveSettings(
        List<NodeAddress> seeds,
        Member.Origin seedOrigin,
        LinkSettings links,
        MapStore store,
        Supplier<Tuning> tuning,
        @Nullable NodeSource source,
        InetSocketAddress peerAddress,
        String advertisedHost,
        Reach reach,
        boolean hashTags) {}
