package dev.larder.router.control.fencing;

import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Op;
import dev.larder.protocol.Status;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Peer;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.pool.Permit;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Lets a router serve without etcd, for as long as the leader has not {@linkplain Expulsion expelled} it.
 *
 * <p>A router names its voters in its entry in etcd. While it has lost etcd, it renews its permit if more than half of
 * them show no mark against it. The leader marks at least half of the same voters, so some node is in both halves. A
 * permit that has run out is not renewed, since the marks may have come and gone meanwhile.
 */
public final class Fence {
    private static final long ETCD_OVERDUE_MILLIS = 400;
    private static final long ASK_MILLIS = 250;

    private final ControlContext context;
    private final Map<String, Long> unmarkedAtMillis = new HashMap<>();
    private final Set<String> asking = new HashSet<>();

    /** Every list of voters that the entry in etcd may hold, as a write that got no answer may still take effect. */
    private final Set<List<String>> electorates = new LinkedHashSet<>();

    private MapStore.@Nullable Snapshot snapshot;
    private long polledAtMillis;

    public Fence(ControlContext context) {
        this.context = context;
    }

    static String mark(Peer router) {
        return OwnKeys.named("expelled:" + router.session());
    }

    public Loop.Pending start() {
        return context.loop().every(ASK_MILLIS, this::askVoters);
    }

    public void polled(MapStore.Snapshot now) {
        if (snapshot == null || !snapshot.own().equals(now.own())) {
            electorates.clear();
        }
        electorates.add(now.own().report().voters());
        unmarkedAtMillis.clear();
        snapshot = now;
        polledAtMillis = context.now();
    }

    /** To be called before the entry is written. */
    public void willReport(MapStore.Report report) {
        electorates.add(report.voters());
    }

    public boolean hasLostEtcd() {
        return context.now() - polledAtMillis >= ETCD_OVERDUE_MILLIS;
    }

    private void askVoters() {
        MapStore.Snapshot last = snapshot;
        if (last == null || !hasLostEtcd() || last.permit().untilMillis() <= context.now()) {
            return;
        }
        long askedAtMillis = context.now();
        for (String voter :
                electorates.stream().flatMap(List::stream).filter(asking::add).toList()) {
            context.voters()
                    .ask(voter, Op.GET, mark(last.self()), Contacts.INSPECT)
                    .whenComplete((_, _) -> asking.remove(voter))
                    .thenAccept(found -> {
                        if (found.status == Status.OK) {
                            last.permit()
                                    .veto("this router has lost etcd, and the others have changed the map without it");
                        } else if (found.status == Status.NOT_FOUND && last.equals(snapshot)) {
                            unmarkedAtMillis.put(voter, askedAtMillis);
                            renew(last.permit());
                        }
                    });
        }
    }

    private void renew(Permit permit) {
        if (context.now() < permit.untilMillis()) {
            permit.extendTo(electorates.stream()
                            .mapToLong(this::mostUnmarkedAtMillis)
                            .min()
                            .orElseThrow()
                    + MapStore.PERMIT_MILLIS);
        }
    }

    private long mostUnmarkedAtMillis(List<String> voters) {
        return voters.stream()
                .mapToLong(voter -> unmarkedAtMillis.getOrDefault(voter, Long.MIN_VALUE / 2))
                .sorted()
                .skip(Math.max(0, voters.size() - 1) / 2)
                .findFirst()
                .orElse(Long.MIN_VALUE / 2);
    }
}
