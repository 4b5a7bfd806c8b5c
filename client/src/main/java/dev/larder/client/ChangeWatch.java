package dev.larder.client;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.KeyChanges;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.Route;
import dev.larder.routing.link.NodeLink;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.RemoteNode;
import java.nio.ByteBuffer;
import java.util.function.IntConsumer;

/** Follows the changes of one node's keys, on a connection of its own. It belongs to the event loop. */
final class ChangeWatch {
    /** An answer shows all changes from before its question, and vouches for what is held for this long after that. */
    static final int STALE_MILLIS = 1000;

    /** For a server that tells no changes: a router, a memcached, or an older node. */
    private static final int REFUSED_MILLIS = 30_000;

    /** What was read under another generation may have changed unseen. Any thread may read these two. */
    volatile int generation;

    volatile long vouchesUntilMillis;

    private final Loop loop;
    private final NodeLink link;
    private final IntConsumer onChange;
    private long series;
    private long next;
    private long heardUntilMillis;
    private long dueMillis;

    ChangeWatch(Loop loop, NodeAddress node, LinkSettings links, IntConsumer onChange) {
        this.loop = loop;
        this.onChange = onChange;
        long timeoutMillis = Math.max(links.timeoutMillis(), 2 * STALE_MILLIS);
        link = new NodeLink(
                loop,
                RemoteNode.withoutKeys(node),
                new LinkSettings(timeoutMillis, false, links.tls(), links.login(), links.location()));
    }

    /** The node is known to own its keys until that time. */
    void tick(long ownsUntilMillis) {
        link.tick();
        vouchesUntilMillis = Math.min(heardUntilMillis, ownsUntilMillis);
        if (loop.nowMillis >= dueMillis) {
            ask();
        }
    }

    private void ask() {
        long askedAtMillis = loop.nowMillis;
        dueMillis = Long.MAX_VALUE;
        Exchange poll = Route.own(Op.CHANGES, new byte[0], 0, 0, answer -> answered(answer, askedAtMillis));
        poll.command.cas = series;
        poll.command.number = next;
        link.send(poll);
    }

    private void answered(Result answer, long askedAtMillis) {
        if (answer.status != Status.OK) {
            forgetAll();
            heardUntilMillis = 0;
            vouchesUntilMillis = 0;
            dueMillis = loop.nowMillis
                    + (answer.status == Status.UNAVAILABLE ? KeyChanges.HEARTBEAT_MILLIS : REFUSED_MILLIS);
            return;
        }
        if ((answer.flags & KeyChanges.LOST) != 0) {
            forgetAll();
        }
        for (var buckets = ByteBuffer.wrap(answer.value.array, answer.value.offset, answer.value.length);
                buckets.remaining() >= Integer.BYTES; ) {
            onChange.accept(buckets.getInt());
        }
        series = answer.cas;
        next = answer.number;
        heardUntilMillis = askedAtMillis + STALE_MILLIS;
        ask();
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the loop writes it.
    void forgetAll() {
        generation++;
    }

    void close() {
        forgetAll();
        link.close();
    }
}
