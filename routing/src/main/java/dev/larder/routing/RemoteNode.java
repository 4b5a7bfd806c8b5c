package dev.larder.routing;

import dev.larder.net.Exchange;
import dev.larder.protocol.Op;
import dev.larder.protocol.Status;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What all event loops know of one node. */
public final class RemoteNode {
    private static final Logger LOG = LoggerFactory.getLogger(RemoteNode.class);

    final Doubts doubts = new Doubts();
    /** Connections that timed out, whose writes the node may yet carry out. Nothing is sent while there are any. */
    final AtomicInteger undrainedLinks = new AtomicInteger();

    private final LongAdder requests = new LongAdder();
    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();

    private final NodeAddress address;
    private volatile @Nullable Boolean reachable;

    public RemoteNode(NodeAddress address) {
        this.address = address;
    }

    public NodeAddress address() {
        return address;
    }

    public boolean isReachable() {
        return Boolean.TRUE.equals(reachable);
    }

    /** Whether a first attempt to connect has ended, either way. */
    public boolean wasTried() {
        return reachable != null;
    }

    public long requests() {
        return requests.sum();
    }

    public long hits() {
        return hits.sum();
    }

    public long misses() {
        return misses.sum();
    }

    void record(Exchange answered) {
        Status status = answered.result.status;
        if (answered.command.op.hasKey() && status != Status.BULKY) {
            requests.increment();
            if (answered.command.op == Op.GET && !status.isError()) {
                (status == Status.OK ? hits : misses).increment();
            }
        }
    }

    synchronized void reached() {
        if (Boolean.FALSE.equals(reachable)) {
            LOG.info("node {} answers again", address.name());
        }
        reachable = true;
    }

    synchronized void lost(String reason) {
        if (!Boolean.FALSE.equals(reachable)) {
            LOG.warn("node {} is down: {}", address.name(), reason);
        }
        reachable = false;
    }
}
