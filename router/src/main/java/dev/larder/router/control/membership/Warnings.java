package dev.larder.router.control.membership;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.Member;
import dev.larder.routing.NodeAddress;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** What an operator should hear at once about a change that has been accepted. */
public record Warnings(Contacts contacts) {
    /** A Larder node starts to evict at this share of its memory, and memcached's slabs are rarely fuller. */
    private static final double USABLE_SHARE = 0.8;

    public CompletableFuture<Optional<String>> ofAdding(NodeAddress node) {
        return stats(node)
                .thenApply(stats -> stats.status == Status.OK
                        ? Optional.empty()
                        : Optional.of(stats.message + ". It joins once it answers; \"larder cluster cancel "
                                + node.name() + "\" takes it out again"));
    }

    public CompletableFuture<Optional<String>> ofDraining(ClusterMap map, String name) {
        List<Member> members =
                map.members().stream().filter(member -> !member.isDown()).toList();
        return Futures.each(members, member -> stats(member.address())).thenApply(all -> {
            double heldBytes = 0;
            double roomBytes = 0;
            for (int i = 0; i < members.size(); i++) {
                Result stats = all.get(i);
                if (members.get(i).leaving()) {
                    heldBytes += stats.figure("bytes");
                } else {
                    roomBytes += Math.max(0, USABLE_SHARE * stats.figure("limit_maxbytes") - stats.figure("bytes"));
                }
            }
            return heldBytes <= roomBytes
                    ? Optional.empty()
                    : Optional.of(String.format(
                            Locale.ROOT,
                            "%.1f MiB must move, and the other nodes have room for about %.1f MiB, so they will evict keys. \"larder cluster cancel %s\" stops the drain",
                            heldBytes / (1 << 20),
                            roomBytes / (1 << 20),
                            name));
        });
    }

    private CompletableFuture<Result> stats(NodeAddress node) {
        return contacts.stats(contacts.node(node));
    }
}
