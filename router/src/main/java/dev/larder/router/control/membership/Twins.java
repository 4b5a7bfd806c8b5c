package dev.larder.router.control.membership;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Op;
import dev.larder.protocol.Status;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.control.context.ControlContext;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.remote.RemoteNode;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** Finds out whether two addresses lead to one server, by storing an item at one and looking for it at the other. */
public final class Twins {
    private static final long PROBE_MILLIS = 60_000;

    private Twins() {}

    /** Gives the first of the others that is the same server. The future fails if one of them cannot be asked. */
    public static CompletableFuture<Optional<NodeAddress>> find(
            ControlContext context, NodeAddress node, List<NodeAddress> others) {
        if (others.isEmpty()) {
            return completedFuture(Optional.empty());
        }
        Contacts contacts = context.contacts();
        RemoteNode remote = contacts.node(node);
        String probe = OwnKeys.named("probe:" + context.loop().uniqueName());
        // The node is not this cluster's yet, so these commands carry no token.
        return contacts.store(remote, probe, "", 0, exchange -> {
                    exchange.command.expiry = PROBE_MILLIS;
                    exchange.command.token = null;
                })
                .thenCompose(_ -> Futures.each(
                        others, other -> contacts.ask(contacts.node(other), Op.GET, probe, Contacts.INSPECT)))
                .thenCompose(found -> contacts.ask(
                                remote, Op.DELETE, probe, 0, exchange -> exchange.command.token = null)
                        .thenCompose(deleted -> deleted.status == Status.OK
                                ? completedFuture(IntStream.range(0, others.size())
                                        .filter(i -> found.get(i).status == Status.OK)
                                        .mapToObj(others::get)
                                        .findFirst())
                                : failedFuture(new IOException(
                                        "it lost an item that was stored to tell it from the other nodes"))));
    }
}
