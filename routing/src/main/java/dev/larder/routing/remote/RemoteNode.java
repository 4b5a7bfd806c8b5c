package dev.larder.routing.remote;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.protocol.text.MemcachedTraits;
import dev.larder.routing.NodeAddress;
import java.util.concurrent.atomic.AtomicBoolean;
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

    private static final int TAGS = 8191;

    public final PendingInvalidations invalidations = new PendingInvalidations();
    /** Connections that timed out, whose writes the node may yet carry out. Nothing is sent while there are any. */
    public final AtomicInteger undrainedLinks = new AtomicInteger();

    /** How often this router has stored an item of its own there. */
    public final AtomicLong ownWrites = new AtomicLong();

    // For Stamps.
    public final AtomicBoolean stampInHand = new AtomicBoolean();
    public volatile long stampDueMillis;
    public volatile boolean wasStamped;

    /** When a delayed flush of a memcached is due, as a Unix time in milliseconds; 0 if none is pending. */
    public volatile long flushAtUnixMillis;

    public volatile long flushLookMillis;

    public volatile boolean isMemcached = true;
    private volatile @Nullable String whyNoListing;
    private volatile String lastFailure = "it has not been tried yet";

    private final LongAdder requests = new LongAdder();
    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();

    private final NodeAddress address;
    private final boolean isRouter;
    private volatile boolean taggedByMap;
    private volatile long casOffset;
    private volatile @Nullable Boolean reachable;
    private volatile long lostAtMillis;
    private volatile boolean writtenOff;
    private volatile long returnedAtMillis = Long.MIN_VALUE / 2;
    private volatile long outages;

    public RemoteNode(NodeAddress address) {
        this(address, false);
    }

    private RemoteNode(NodeAddress address, boolean isRouter) {
        this.address = address;
        this.isRouter = isRouter;
    }

    /** Another router. It holds no items, so there is nothing on it to invalidateLater, and flushing it would flush the pool. */
    public static RemoteNode ofRouter(NodeAddress address) {
        return new RemoteNode(address, true);
    }

    public boolean isRouter() {
        return isRouter;
    }

    /** For a copy, on this node, of an item that was read with one TTL and has {@code leftMillis} now. */
    public long expiryOfCopy(long readTtlMillis, long leftMillis, long unixNowMillis) {
        if (!isMemcached) {
            return Expiry.inMillis(leftMillis);
        }
        // A stock node's own TTL is whole already, and rounding it down again would cost a second with every copy.
        boolean whole = readTtlMillis % 1000 == 0 && readTtlMillis - leftMillis < 1000;
        long expiry = Expiry.inMillis(whole ? readTtlMillis : leftMillis / 1000 * 1000);
        return Expiry.isBeyondExptime(expiry, unixNowMillis + 1000) ? Expiry.LAST_EXPTIME : expiry;
    }

    /** For how long it has been known not to answer; negative while it does, or has not been tried. */
    public long silentMillis(long nowMillis) {
        return Boolean.FALSE.equals(reachable) ? Math.max(0, nowMillis - lostAtMillis) : -1;
    }

    /** Gives up what a silent node holds, so that writes may pass it by. It is flushed when it returns. */
    public synchronized void writeOff() {
        if (!writtenOff && Boolean.FALSE.equals(reachable)) {
            distrust();
            writtenOff = true;
        }
    }

    public boolean isWrittenOff() {
        return writtenOff;
    }

    /** When it last came back from being written off. */
    public long returnedAtMillis() {
        return returnedAtMillis;
    }

    /** How often it has come back after not answering. */
    public long outages() {
        return outages;
    }

    public void invalidateLater(Command failedWrite) {
        if (!isRouter) {
            invalidations.add(failedWrite);
        }
    }

    /** Has the node flushed before this router next uses it. */
    public void distrust() {
        var flush = new Command();
        flush.op = Op.FLUSH;
        invalidations.add(flush);
    }

    /** Whether every write that this router sent the node has either been answered or been undone. */
    public boolean isSettled() {
        return undrainedLinks.get() == 0 && invalidations.isEmpty();
    }

    /** A number below 8192 that no other node of the pool has, nor this one before its last restart. */
    public synchronized void tag(int tag) {
        taggedByMap = true;
        casOffset = (long) tag << TAG_SHIFT;
    }

    /**
     * Without a map to hand tags out, a memcached gets one from its process id and start time, on which all routers
     * agree. It counts its tokens from 1 again after a restart, and old ones must not match those.
     */
    public synchronized void connected(NodeCodec codec) {
        MemcachedTraits traits = codec instanceof MemcachedCodec memcached ? memcached.traits() : null;
        isMemcached = traits != null;
        whyNoListing = traits == null ? null : traits.whyNoListing();
        if (traits != null && !taggedByMap) {
            casOffset = (long) Math.floorMod(traits.process(), TAGS) << TAG_SHIFT;
        }
    }

    /** Null unless the node is known to refuse a listing of its keys. */
    public @Nullable String whyNoListing() {
        return whyNoListing;
    }

    /** Why it last failed to answer. */
    public String lastFailure() {
        return lastFailure;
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

    public void record(Exchange answered) {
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

    @SuppressWarnings("NonAtomicVolatileUpdate") // Writers hold the lock.
    public synchronized void reached(long nowMillis) {
        if (Boolean.FALSE.equals(reachable) && !isRouter) {
            LOG.info("node {} answers again", address.name());
            outages++;
        }
        if (writtenOff) {
            returnedAtMillis = nowMillis;
            writtenOff = false;
        }
        reachable = true;
    }

    public synchronized void lost(String reason, long nowMillis) {
        lastFailure = reason;
        if (!Boolean.FALSE.equals(reachable)) {
            lostAtMillis = nowMillis;
        }
        if (!Boolean.FALSE.equals(reachable) && !isRouter) {
            LOG.warn("node {} does not answer: {}", address.name(), reason);
        }
        reachable = false;
    }
}
