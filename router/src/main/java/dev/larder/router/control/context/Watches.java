package dev.larder.router.control.context;

import dev.larder.net.runtime.Loop;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** A {@link NodeWatch} for each member of the map. The control loop changes the set; any thread may read it. */
public final class Watches {
    private final Contacts contacts;
    private final Loop loop;
    private final Supplier<Tuning> tuning;
    private final NodeWatch.Duty duty;
    private final Map<NodeAddress, NodeWatch> watches = new ConcurrentHashMap<>();

    public Watches(Contacts contacts, Loop loop, Supplier<Tuning> tuning, NodeWatch.Duty duty) {
        this.tuning = tuning;
        this.contacts = contacts;
        this.loop = loop;
        this.duty = duty;
    }

    public NodeWatch of(Member member) {
        return watches.computeIfAbsent(member.address(), address -> {
            var watch = new NodeWatch(contacts.node(address), contacts, loop, tuning, duty);
            watch.round();
            return watch;
        });
    }

    public Collection<NodeWatch> all() {
        return watches.values();
    }

    public void keepOnly(List<Member> members) {
        members.forEach(this::of);
        Set<NodeAddress> wanted = members.stream().map(Member::address).collect(Collectors.toSet());
        all().stream().filter(watch -> !wanted.contains(watch.node.address())).forEach(NodeWatch::stop);
        watches.keySet().retainAll(wanted);
    }

    /** 0 if the node is not watched yet. Any thread may ask. */
    public long silentMillis(Member member) {
        NodeWatch watch = watches.get(member.address());
        return watch == null ? 0 : watch.silentMillis();
    }
}
