package dev.larder.router.control.membership;

import dev.larder.net.runtime.Loop;
import dev.larder.routing.NodeAddress;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** The addresses that the leader has lately refused as members. Autoscaling and DNS would else offer them again at once. */
public final class Refusals {
    private static final long KEPT_MILLIS = 60_000;

    private final Loop loop;
    private final Map<NodeAddress, Long> untilMillis = new LinkedHashMap<>();

    public Refusals(Loop loop) {
        this.loop = loop;
    }

    public void add(NodeAddress node) {
        untilMillis.put(node, loop.nowMillis + KEPT_MILLIS);
    }

    Set<NodeAddress> recent() {
        untilMillis.values().removeIf(until -> until < loop.nowMillis);
        return untilMillis.keySet();
    }
}
