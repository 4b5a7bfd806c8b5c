package dev.larder.routing.pool;

import dev.larder.placement.Backups;
import dev.larder.placement.Ring;
import dev.larder.protocol.FencingToken;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One epoch of an adaptive map, as the event loops use it. The rings' owners are indexes into the nodes.
 *
 * @param down the nodes that no router uses: those that are down, and those that are to join and not yet flushed
 * @param unverified the nodes that this router does not use, since it has yet to read their claims
 * @param moving null while no keys go through the mover
 * @param handing null, or the next ring. Commands on the keys whose owner differs in it wait for that ring
 * @param flushAtUnixMillis when a delayed flush is due, or 0
 */
public record View(
        FencingToken token,
        Presence presence,
        List<RemoteNode> nodes,
        Set<RemoteNode> down,
        Set<RemoteNode> unverified,
        Ring ring,
        @Nullable Moving moving,
        @Nullable Ring handing,
        Backups backups,
        boolean hashTags,
        List<Copied> copied,
        long flushAtUnixMillis,
        Permit permit) {

    /** The steps of a move. Each begins only when every router has finished all that it began under the last. */
    public enum Phase {
        /** Routers pass the moving keys to the mover, which still serves them from their old nodes. */
        ANNOUNCED,
        /** The mover has changed; the new one waits until the old one has stopped. */
        RESUMING,
        /** The mover brings each key to its new node before it serves it there. */
        COPYING,
        /** In place of the steps above, between Larder nodes: the old owners serve, and copy the keys to the new ones. */
        FEEDING,
        /** The copies are complete. Routers hold the moving keys' commands back until the ring has changed. */
        HANDING;

        public boolean isDirect() {
            return this == FEEDING || this == HANDING;
        }
    }

    /**
     * The keys whose owner in {@code target} is not that in the ring are moving.
     *
     * @param here whether the mover is this process
     */
    public record Moving(Ring target, Phase phase, RemoteNode mover, LinkSettings moverLinks, boolean here) {}

    /**
     * A hot key. Writers clear its copies from the epoch before readers use them to the epoch after.
     *
     * @param copyKey the key of its copies, which no earlier set of copies had
     */
    public record Copied(byte[] key, byte[] copyKey, List<RemoteNode> holders, boolean read) {}

    public long epoch() {
        return token.epoch();
    }

    /** The nodes that are down and still have arcs. */
    public List<RemoteNode> downOwners() {
        double[] shares = ring.shares(nodes.size());
        return IntStream.range(0, nodes.size())
                .filter(i -> shares[i] > 0)
                .mapToObj(nodes::get)
                .filter(down::contains)
                .toList();
    }

    /** Whether another node can take a key over without losing it. */
    boolean isBackedUp(long position) {
        return backups.wanted() > 0 && backups.at(position).stream().anyMatch(Backups.Copy::isComplete);
    }
}
