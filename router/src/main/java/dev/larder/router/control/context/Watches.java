package dev.larder.router.control.context;

import dev.larder.net.runtime.Loop;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.remote.RemoteNode;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** A {@link NodeWatch} for each member of the map. The control loop changes the set; any thread may read it. */
public final class Watches {
    private final Contacts contacts;
    private final Loop loop;
    private final NodeWatch.Duty duty;
    private final Map<NodeAddress, NodeWatch> watches = new ConcurrentHashMap<>();

    public Watches(Contacts contacts, Loop loop, NodeWatch.Duty duty) {
        this.contacts = contacts;
        this.loop = loop;
        this.duty = duty;
    }

    public NodeWatch of(Member member) {
        return watches.computeIfAbsent(member.address(), address -> {
            var watch = new NodeWatch(contacts.node(address), contacts, loop, duty);
            watch.round();
            return watch;
        });
    }

    public Collection<NodeWatch> all() {
        return watches.values();
    }

    /** Returns the nodes that are watched no more. */
    public List<RemoteNode> keepOnly(List<Member> members) {
        members.forEach(this::of);
        Set<NodeAddress> wanted = members.stream().map(Member::address).collect(Collectors.toSet());
        List<NodeWatch> gone = all().stream()
                .filter(watch -> !wanted.contains(watch.node.address()))
                .toList();
        gone.forEach(NodeWatch::stop);
        watches.keySet().retainAll(wanted);
        return gone.stream().map(watch -> watch.node).toList();
    }
}
