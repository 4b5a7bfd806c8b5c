package dev.larder.routing;

import dev.larder.net.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What all event loops know of one node. */
public final class RemoteNode {
    private static final Logger LOG = LoggerFactory.getLogger(RemoteNode.class);

    /** Leaves memcached a trillion tokens, and keeps the sum below 2^53. */
    private static final int TAG_SHIFT = 40;

    final Doubts doubts = new Doubts();
    /** Connections that timed out, whose writes the node may yet carry out. Nothing is sent while there are any. */
    final AtomicInteger undrainedLinks = new AtomicInteger();

    /** How often this router has stored an item of its own there. */
    public final AtomicLong ownWrites = new AtomicLong();

    private final LongAdder requests = new LongAdder();
    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();

    private final NodeAddress address;
    private final boolean isRouter;
    private volatile long casOffset;
    private volatile @Nullable Boolean reachable;

    public RemoteNode(NodeAddress address) {
        this(address, false);
    }

    private RemoteNode(NodeAddress address, boolean isRouter) {
        this.address = address;
        this.isRouter = isRouter;
    }

    /** Another router. It holds no items, so there is nothing on it to doubt, and flushing it would flush the pool. */
    public static RemoteNode ofRouter(NodeAddress address) {
        return new RemoteNode(address, true);
    }

    void doubt(Command failedWrite) {
        if (!isRouter) {
            doubts.add(failedWrite);
        }
    }

    /** Has the node flushed before this router next uses it. */
    public void distrust() {
        var flush = new Command();
        flush.op = Op.FLUSH;
        doubts.add(flush);
    }

    /** Whether every write that this router sent the node has either been answered or been undone. */
    public boolean isSettled() {
        return undrainedLinks.get() == 0 && doubts.isEmpty();
    }

    /** A number below 8192 that no other node of the pool has, nor this one before its last restart. */
    public void tag(int tag) {
        casOffset = (long) tag << TAG_SHIFT;
    }

    long casOffset() {
        return casOffset;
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
        if (answered.command.op.hasKey()
                && status != Status.BULKY
                && !answered.command.has(Options.INSPECT | Options.INVALIDATE)) {
            requests.increment();
            if (answered.command.op == Op.GET && !status.isError()) {
                (status == Status.OK ? hits : misses).increment();
            }
        }
    }

    synchronized void reached() {
        if (Boolean.FALSE.equals(reachable) && !isRouter) {
            LOG.info("node {} answers again", address.name());
        }
        reachable = true;
    }

    synchronized void lost(String reason) {
        if (!Boolean.FALSE.equals(reachable) && !isRouter) {
            LOG.warn("node {} does not answer: {}", address.name(), reason);
        }
        reachable = false;
    }
}
