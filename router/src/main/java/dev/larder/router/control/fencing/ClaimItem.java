package dev.larder.router.control.fencing;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.control.context.ControlContext;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.remote.RemoteNode;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The claim on one node, as this router last saw it, and the commands on it. */
public final class ClaimItem {
    private static final long POLL_MILLIS = 200;

    final RemoteNode node;

    /** Null if the node had none. */
    @Nullable
    Claim claim;

    private final ControlContext context;
    private final Contacts contacts;
    private long cas;

    public ClaimItem(ControlContext context, RemoteNode node) {
        this.context = context;
        this.node = node;
        contacts = context.contacts();
    }

    /** Gives whether somebody else has changed it. Its value is read only then, since an inspection is in no statistic. */
    CompletableFuture<Boolean> look() {
        return contacts.ask(node, Op.GET, OwnKeys.CLAIM, Contacts.INSPECT).thenCompose(item -> {
            if (item.status == Status.OK && claim != null && cas == item.cas) {
                return completedFuture(false);
            }
            return (item.status == Status.OK
                            ? contacts.ask(node, Op.GET, OwnKeys.CLAIM, Options.WANT_VALUE)
                            : completedFuture(item))
                    .thenApply(read -> {
                        claim = read.status == Status.OK ? Claim.parse(read.value.toString()) : null;
                        cas = read.cas;
                        return true;
                    });
        });
    }

    /** Writes this claim, or changes its token if it is there already. Gives false if another write came first. */
    CompletableFuture<Boolean> hold(Claim own, int options) {
        CompletableFuture<Result> change = !own.equals(claim)
                ? write(own, options)
                : contacts.ask(
                                node,
                                Op.DELETE,
                                OwnKeys.CLAIM,
                                options | Options.INVALIDATE | Options.COMPARE_CAS,
                                exchange -> exchange.command.cas = cas)
                        .thenCompose(marked -> marked.status == Status.OK
                                ? contacts.ask(node, Op.GET, OwnKeys.CLAIM, Contacts.INSPECT)
                                : completedFuture(marked));
        return change.thenApply(changed -> {
            if (changed.status == Status.OK) {
                claim = own;
                cas = changed.cas;
            }
            return changed.status == Status.OK;
        });
    }

    /** A memcached without CAS shows the token 0, and can only be written blindly. */
    private CompletableFuture<Result> write(Claim own, int options) {
        long expected = claim == null ? 0 : cas;
        Mode mode = claim == null ? Mode.ADD : Mode.SET;
        return contacts.store(
                node, OwnKeys.CLAIM, own.text(), options | (expected == 0 ? 0 : Options.COMPARE_CAS), exchange -> {
                    exchange.command.mode = mode;
                    exchange.command.cas = expected;
                });
    }

    /** Whether a cluster other than this one is using the node. Finding out may take as long as a claim takes to fall silent. */
    public CompletableFuture<Boolean> isInOtherUse(String cluster) {
        return look().thenCompose(_ -> claim == null || claim.cluster().equals(cluster)
                ? completedFuture(false)
                : changesBefore(context.now() + claim.silenceMillis()));
    }

    private CompletableFuture<Boolean> changesBefore(long endMillis) {
        return context.now() >= endMillis
                ? completedFuture(false)
                : context.loop()
                        .after(POLL_MILLIS)
                        .thenCompose(_ -> look())
                        .thenCompose(changed -> changed ? completedFuture(true) : changesBefore(endMillis));
    }

    /** For a node that has left the map. Another cluster's claim stays. */
    public CompletableFuture<?> removeIfOf(String cluster) {
        return look().thenCompose(_ -> claim == null || !claim.cluster().equals(cluster)
                ? completedFuture(null)
                : contacts.ask(
                        node, Op.DELETE, OwnKeys.CLAIM, Options.COMPARE_CAS, exchange -> exchange.command.cas = cas));
    }
}
