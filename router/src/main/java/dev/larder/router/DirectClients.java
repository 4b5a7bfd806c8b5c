package dev.larder.router;

import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Command;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.cluster.Cluster;
import dev.larder.router.insight.Insight;
import dev.larder.router.metrics.RequestMeter;
import dev.larder.routing.direct.DirectLoad;
import dev.larder.routing.direct.Grant;

/** Answers one event loop's direct clients, and adds what they have sent to this router's figures. */
final class DirectClients {
    /** For all of them together. */
    private static final int SAMPLES_PER_SECOND = 4000;

    /** About how often a second a client asks. */
    private static final int ASKS_PER_SECOND = 5;

    private final Cluster cluster;
    private final Insight insight;
    private final RequestMeter meter;
    private final Loop loop;
    private long second;
    private int asks;
    private int clients = 1;

    DirectClients(Cluster cluster, Insight insight, RequestMeter meter, Loop loop) {
        this.cluster = cluster;
        this.insight = insight;
        this.meter = meter;
        this.loop = loop;
    }

    void answer(Command command, Result result) {
        DirectLoad load = DirectLoad.fromBytes(command.value.toArray());
        if (load == null) {
            result.fail(Status.CLIENT_ERROR, "the report of the load is malformed, or of a later version");
            return;
        }
        Grant grant;
        try {
            grant = cluster.lease(command.cas, command.number, load);
        } catch (Cluster.Refusal refusal) {
            result.fail(Status.CLIENT_ERROR, String.valueOf(refusal.getMessage()));
            return;
        }
        load.nodes().forEach(meter::count);
        int level = insight.add(load);
        if (grant == null) {
            result.fail(Status.UNAVAILABLE, "this router cannot give its map now");
            return;
        }
        result.stats = grant.toStats();
        result.stats.put(Grant.LEVEL, Integer.toString(level));
        result.stats.put(Grant.SAMPLES, Integer.toString(SAMPLES_PER_SECOND / countClients()));
    }

    private int countClients() {
        if (loop.nowMillis / 1000 != second) {
            second = loop.nowMillis / 1000;
            clients = Math.max(1, asks / ASKS_PER_SECOND);
            asks = 0;
        }
        asks++;
        return clients;
    }
}
