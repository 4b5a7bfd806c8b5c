package dev.larder.router.control.membership;

import dev.larder.routing.NodeAddress;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Nodes that run all the time, and are used only when the load asks. */
public record StandbyNodes(List<NodeAddress> nodes) implements NodeSource {
    @Override
    public NodeAddress start(List<NodeAddress> inUse) throws IOException {
        Set<String> taken = inUse.stream().map(NodeAddress::address).collect(Collectors.toSet());
        return nodes.stream()
                .filter(node -> !taken.contains(node.address()))
                .findFirst()
                .orElseThrow(() -> new IOException("every node of --standby is in use"));
    }

    @Override
    public void stop(NodeAddress node) {}
}
