package dev.larder.routing.remote;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.protocol.link.Transactions;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.protocol.text.MemcachedTraits;
import dev.larder.routing.NodeAddress;
import java.util.List;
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
    private static final WireLimits ANY_SIZE = new WireLimits(1 << 30);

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

    /** The node's part of the latest map, which goes ahead of the commands of that map. */
    public volatile byte @Nullable [] assignment;

    /** Its keys have backups, or it is a router whose nodes have. So a write that fails must not cost the value that was acknowledged before it. */
    public volatile boolean isBackedUp;

    /** The last attempt to connect was refused, so its process is gone. */
    public volatile boolean isRefusing;

    private volatile @Nullable String whyNoListing;
    private volatile String lastFailure = "it has not been tried yet";

    private final LongAdder requests = new LongAdder();
    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();

    private final NodeAddress address;
    private final boolean holdsKeys;
    private volatile boolean taggedByMap;
    private volatile long casOffset;
    private volatile @Nullable Boolean reachable;
    private volatile long lostAtMillis;
    private volatile boolean stalled;
    private volatile boolean saidBackedUp;

    private volatile long outages;

    public RemoteNode(NodeAddress address) {
        this(address, true);
    }

    private RemoteNode(NodeAddress address, boolean holdsKeys) {
        this.address = address;
        this.holdsKeys = holdsKeys;
    }

    /**
     * Another router, or a node that has left the map. It holds none of this pool's keys, so nothing on it is
     * ever invalidated, and its silence is not logged.
     */
    public static RemoteNode withoutKeys(NodeAddress address) {
        return new RemoteNode(address, false);
    }

    public boolean holdsKeys() {
        return holdsKeys;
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

    /** How often it has come back after not answering. */
    public long outages() {
        return outages;
    }

    /** Takes in its reply to a {@code HELLO}. Only a router tells of backups there; a node's are known from the map. */
    public void greeted(Result hello) {
        if ((hello.flags & LinkFormat.BACKED_UP) != 0 || saidBackedUp) {
            saidBackedUp = (hello.flags & LinkFormat.BACKED_UP) != 0;
            isBackedUp = saidBackedUp;
        }
    }

    public void invalidateLater(Command failedWrite) {
        if (holdsKeys && !isBackedUp && failedWrite.changesItems() && !failedWrite.has(Options.KEEP_IF_FAILED)) {
            // The keys that a transaction only reads have not been given up by anybody.
            List<Command> parts = failedWrite.op == Op.TRANSACTION ? Transactions.unpack(failedWrite, ANY_SIZE) : null;
            (parts == null ? List.of(failedWrite) : parts)
                    .stream().filter(Command::changesItems).forEach(invalidations::add);
        }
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
        isRefusing = false;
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

    /** Whether it lets requests wait, as a frozen or cut-off node does. A dead one refuses them at once. */
    public boolean isStalled() {
        return stalled;
    }

    public void stalled(boolean is) {
        stalled = is;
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

    /** Counts commands that a direct client has sent. */
    public void count(long moreRequests, long moreHits, long moreMisses) {
        requests.add(moreRequests);
        hits.add(moreHits);
        misses.add(moreMisses);
    }

    public void record(Exchange answered) {
        Status status = answered.result.status;
        // Another cluster's keys are not ours to delete.
        if (status == Status.UNAVAILABLE
                && answered.command.op != Op.GET
                && !answered.result.message.equals(FencingToken.OTHER_CLUSTER)) {
            invalidateLater(answered.command);
        }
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
    public synchronized void reached() {
        if (Boolean.FALSE.equals(reachable) && holdsKeys) {
            LOG.info("node {} answers again", address.name());
            outages++;
        }

        reachable = true;
        stalled = false;
    }

    public synchronized void lost(String reason, long nowMillis) {
        lastFailure = reason;
        if (!Boolean.FALSE.equals(reachable)) {
            lostAtMillis = nowMillis;
        }
        if (!Boolean.FALSE.equals(reachable) && holdsKeys) {
            LOG.warn("node {} does not answer: {}", address.name(), reason);
        }
        reachable = false;
    }
}
