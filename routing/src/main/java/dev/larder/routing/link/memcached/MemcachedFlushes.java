package dev.larder.routing.link.memcached;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.text.MemcachedTraits;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.Route;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.RemoteNode;
import java.util.function.Consumer;

/**
 * Flushes a memcached over one link, so that no flush undoes another.
 *
 * <p>memcached has one slot for the time of a flush, and drops flushed items only when it next meets them. A delayed
 * flush overwrites that slot, which brings them back. So none is ever sent. Its time is kept in an item on the node
 * instead, {@code 1 UNIX-MILLISECONDS}, where every router and client finds it. The first to see that time come
 * flushes the node, and the item goes with the rest.
 */
public final class MemcachedFlushes {
    private static final byte[] KEY = OwnKeys.named("flush").getBytes(ISO_8859_1);
    private static final int LOOK_MILLIS = 1000;
    private static final int CLOCK_POLL_MILLIS = 50;

    /** memcached takes this to mean: everything up to the end of the present second. */
    private static final long THROUGH_THIS_SECOND = 1000;

    private final Link link;
    private final RemoteNode node;
    private final MemcachedTraits traits;
    private boolean looked;
    private boolean looking;

    /** For one connection. */
    public MemcachedFlushes(Link link, MemcachedTraits traits) {
        this.link = link;
        this.traits = traits;
        node = link.node;
    }

    /** Whether commands may pass: no delayed flush can be due. */
    public boolean allowUse() {
        return looked && !isDue();
    }

    private boolean isDue() {
        long at = node.flushAtUnixMillis;
        return at != 0 && at <= link.loop.clock.unixMillis();
    }

    /** Looks for a delayed flush when the connection is new, once a second, and when one is due. */
    public void review() {
        if (looking || (allowUse() && link.loop.nowMillis < node.flushLookMillis)) {
            return;
        }
        looking = true;
        node.flushLookMillis = link.loop.nowMillis + LOOK_MILLIS;
        long known = node.flushAtUnixMillis;
        // An inspection is in none of the statistics that people watch.
        link.sendStep(Route.own(Op.GET, KEY, KEY.length, Options.INSPECT | Options.NO_BUMP, found -> {
            if (found.status == Status.OK) {
                link.sendStep(Route.own(
                        Op.GET, KEY, KEY.length, Options.WANT_VALUE | Options.STRICT, read -> learn(known, read)));
            } else {
                learn(known, found);
            }
        }));
    }

    private void learn(long known, Result item) {
        if (item.status == Status.UNAVAILABLE) {
            looking = false;
            return;
        }
        String text = item.status == Status.OK ? item.value.toString() : "";
        if (node.flushAtUnixMillis == known) {
            node.flushAtUnixMillis = text.matches("1 \\d{1,18}") ? Long.parseLong(text.substring(2)) : 0;
        }
        if (isDue()) {
            flushNow(flushed -> {
                looking = false;
                if (flushed.status != Status.UNAVAILABLE) {
                    node.flushAtUnixMillis = 0;
                    resume();
                }
            });
        } else {
            looking = false;
            resume();
        }
    }

    private void resume() {
        looked = true;
        link.ready();
    }

    /** As in memcached, a client's flush takes the place of a delayed one that is pending. */
    public void run(Exchange exchange) {
        Command command = exchange.command;
        long now = link.loop.clock.unixMillis();
        long delayMillis = command.expiry == Expiry.NEVER ? 0 : Expiry.remainingMillis(command.expiry, now);
        Consumer<Result> end = result -> exchange.fail(result.status, result.message);
        if (delayMillis > 0 && traits.allowsFlush()) {
            keep(now + delayMillis, end);
        } else if (command.has(Options.CLEANING)) {
            flushNow(flushed -> {
                restore();
                end.accept(flushed);
            });
        } else {
            node.flushAtUnixMillis = 0;
            flushNow(end);
        }
    }

    /** A flush that later commands on the connection need not wait for, at the price of their writes in this second. */
    public void flushAhead(Consumer<Result> then) {
        send(traits.flushMayMissItems() ? THROUGH_THIS_SECOND : Expiry.NEVER, flushed -> {
            then.accept(flushed);
            afterThisSecond(ended -> restore());
        });
    }

    private void restore() {
        long at = node.flushAtUnixMillis;
        if (at != 0) {
            keep(at, stored -> {});
        }
    }

    private void keep(long atUnixMillis, Consumer<Result> then) {
        node.flushAtUnixMillis = atUnixMillis;
        node.ownWrites.incrementAndGet();
        Exchange write = Route.own(Op.STORE, KEY, KEY.length, 0, then);
        write.command.value.view(("1 " + atUnixMillis).getBytes(ISO_8859_1));
        link.sendStep(write);
    }

    /** Ends when nothing older is left, and nothing newer will be dropped. */
    private void flushNow(Consumer<Result> then) {
        send(Expiry.NEVER, flushed -> {
            if (flushed.status == Status.OK && traits.flushMayMissItems()) {
                flushRest(then);
            } else if (flushed.status == Status.OK && traits.flushLastsItsSecond()) {
                afterThisSecond(then);
            } else {
                then.accept(flushed);
            }
        });
    }

    private void flushRest(Consumer<Result> then) {
        link.sendStep(Route.stats("", stats -> {
            if (stats.figure("curr_items") == 0) {
                then.accept(stats);
            } else {
                send(
                        THROUGH_THIS_SECOND,
                        flushed ->
                                afterThisSecond(flushed.status == Status.OK ? then : ignored -> then.accept(flushed)));
            }
        }));
    }

    private void send(long expiry, Consumer<Result> then) {
        Exchange flush = Route.own(Op.FLUSH, KEY, 0, 0, then);
        flush.command.expiry = expiry;
        link.sendAsItIs(flush);
    }

    /** Waits for the node's own clock, which ticks once a second. */
    private void afterThisSecond(Consumer<Result> then) {
        link.sendStep(Route.stats("", first -> awaitOtherSecond(first.figure("time"), first, then)));
    }

    private void awaitOtherSecond(long second, Result stats, Consumer<Result> then) {
        if (stats.status != Status.OK || second == 0 || stats.figure("time") != second) {
            then.accept(stats);
            return;
        }
        link.loop.schedule(
                CLOCK_POLL_MILLIS,
                () -> link.sendStep(Route.stats("", later -> awaitOtherSecond(second, later, then))));
    }
}
