package dev.larder.router.control.fencing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.control.context.ControlContext;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.remote.RemoteNode;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps two maps from being used on the same nodes at once.
 *
 * <p>Each node holds a claim: {@code 1 CLUSTER SESSION pristine|changed}. Its holder shows that it is alive by changing
 * the claim's CAS token twice a second, with commands that memcached counts in no statistic that clients watch. A
 * router that sees somebody else's claim changing does not serve. When it stops changing the router takes over, and
 * flushes the nodes first if the two maps may have put a key in different places.
 */
public final class Claims {
    public static final String CONTESTED =
            "another adaptive router is using these nodes; give both the same --etcd, or use --partition even";

    private static final Logger LOG = LoggerFactory.getLogger(Claims.class);
    private static final long SILENCE_MILLIS = 2000;
    private static final String RELEASED = "released";

    public record Claim(String cluster, String session, boolean pristine) {
        String text() {
            return "1 " + cluster + " " + session + (pristine ? " pristine" : " changed");
        }

        static Claim parse(String text) {
            String[] words = text.split(" ", -1);
            return words.length < 4
                    ? new Claim("", "", false)
                    : new Claim(words[1], words[2], words[3].equals("pristine"));
        }
    }

    private record Seen(long cas, Claim claim) {}

    private final Contacts contacts;
    private final Clock clock;
    private final Map<RemoteNode, Seen> seen = new LinkedHashMap<>();
    /** Two routers that began together both stand back, and this lets one of them go first. */
    private final long patienceMillis;

    private volatile long rivalSeenAtMillis = Long.MIN_VALUE / 2;
    private volatile boolean rivalAlive;
    private volatile boolean mustFlush;
    private volatile boolean holding;

    public Claims(ControlContext context) {
        contacts = context.contacts();
        clock = context.loop().clock;
        patienceMillis = SILENCE_MILLIS + context.loop().random.nextLong(600);
    }

    /** One round on one node. */
    public CompletableFuture<Void> visit(RemoteNode node, Claim own) {
        return look(node, own).thenCompose(now -> {
            if (!holding || isContested()) {
                return Futures.done();
            }
            CompletableFuture<Result> change = now == null || !now.claim.equals(own)
                    ? contacts.store(
                            node,
                            OwnKeys.CLAIM,
                            own.text(),
                            now == null ? Mode.ADD : Mode.SET,
                            now == null ? 0 : now.cas,
                            Expiry.NEVER)
                    : contacts.ask(
                                    node,
                                    Op.DELETE,
                                    OwnKeys.CLAIM,
                                    Options.INVALIDATE | Options.COMPARE_CAS,
                                    exchange -> exchange.command.cas = now.cas)
                            .thenCompose(_ -> contacts.ask(node, Op.GET, OwnKeys.CLAIM, Contacts.INSPECT));
            return change.thenAccept(changed -> {
                if (changed.status == Status.OK) {
                    seen.put(node, new Seen(changed.cas, own));
                }
            });
        });
    }

    private CompletableFuture<@Nullable Seen> look(RemoteNode node, Claim own) {
        Seen before = seen.get(node);
        return contacts.ask(node, Op.GET, OwnKeys.CLAIM, Contacts.INSPECT)
                .thenCompose(item -> item.status != Status.OK
                        ? completedFuture(null)
                        : before != null && before.cas == item.cas
                                ? completedFuture(before)
                                : contacts.ask(node, Op.GET, OwnKeys.CLAIM, Options.WANT_VALUE)
                                        .thenApply(read -> judge(node, own, before, read)));
    }

    private @Nullable Seen judge(RemoteNode node, Claim own, @Nullable Seen before, Result item) {
        if (item.status != Status.OK) {
            return null;
        }
        var now = new Seen(item.cas, Claim.parse(item.value.toString()));
        seen.put(node, now);
        boolean sameMap = now.claim.cluster.equals(own.cluster);
        mustFlush |= !sameMap && !(now.claim.pristine && own.pristine);
        // What this router finds of its own map when it starts is what it left there.
        if (!now.claim.session.equals(own.session)
                && !now.claim.session.equals(RELEASED)
                && (!sameMap || before != null)) {
            rivalSeenAtMillis = clock.nowMillis();
            rivalAlive |= before != null;
        }
        return now;
    }

    private boolean isContested() {
        return clock.nowMillis() - rivalSeenAtMillis < patienceMillis;
    }

    /** Whether a rival is known to be running, and not merely suspected. */
    public boolean hasLiveRival() {
        return rivalAlive && isContested();
    }

    /** For the control loop, once every node has been looked at. Returns whether this router may use them. */
    public boolean settle(Collection<RemoteNode> nodes) {
        if (isContested()) {
            holding = false;
            return false;
        }
        if (mustFlush) {
            mustFlush = false;
            LOG.warn("flushing the nodes: they were last used with another map, which placed keys differently");
            nodes.forEach(RemoteNode::distrust);
        }
        rivalAlive = false;
        holding = true;
        return true;
    }

    /** Spares the next router its wait. */
    public CompletableFuture<Void> release() {
        boolean held = holding;
        holding = false;
        var writes = new ArrayList<CompletableFuture<Result>>();
        seen.forEach((node, last) -> {
            if (held && node.isReachable()) {
                String text = new Claim(last.claim.cluster, RELEASED, last.claim.pristine).text();
                writes.add(contacts.send(
                        node,
                        Op.STORE,
                        OwnKeys.CLAIM,
                        0,
                        exchange -> exchange.command.value.view(text.getBytes(ISO_8859_1))));
            }
        });
        return Futures.all(writes).thenRun(() -> {});
    }

    public void forget(RemoteNode node) {
        seen.remove(node);
    }
}
