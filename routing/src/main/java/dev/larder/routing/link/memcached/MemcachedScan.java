package dev.larder.routing.link.memcached;

import dev.larder.net.server.Exchange;
import dev.larder.placement.KeyHasher;
import dev.larder.placement.Ring;
import dev.larder.protocol.Listed;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.redis.Databases;
import dev.larder.protocol.text.Listings;
import dev.larder.routing.Route;
import dev.larder.routing.remote.Link;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * One page of a client's scan of a memcached, which can only list all its keys at once. Each page reads a whole
 * listing, and keeps the keys with the lowest hashes from the scan's position on. So pages are large, but nothing is
 * held between them and an abandoned scan costs nothing. A move takes the {@linkplain Exchange#wholeListing whole
 * listing} instead.
 */
public final class MemcachedScan {
    private static final int PAGE_ITEMS = 50_000;

    private record Placed(long position, Listed item) {}

    private final Link link;
    private final Exchange exchange;
    private final KeyHasher hasher = KeyHasher.standard();
    private final PriorityQueue<Placed> kept =
            new PriorityQueue<>(Comparator.comparingLong(Placed::position).reversed());

    /** The lowest position that did not fit on this page. */
    private long next = Ring.SIZE;

    public MemcachedScan(Link link, Exchange exchange) {
        this.link = link;
        this.exchange = exchange;
    }

    public void start() {
        new MemcachedListing(link, Objects.requireNonNullElse(exchange.wholeListing, this::keep), this::ended).start();
    }

    private void keep(Listed item) {
        String style = exchange.command.text;
        if (style.startsWith(Listings.PREFIXED)
                && !Databases.name(item.key()).startsWith(style.substring(Listings.PREFIXED.length()))) {
            return;
        }
        long position = hasher.position(item.key(), item.key().length);
        if (position >= exchange.command.number && position < next) {
            kept.add(new Placed(position, item));
            if (kept.size() > PAGE_ITEMS) {
                next = kept.remove().position();
            }
        }
    }

    private void ended(@Nullable String failure) {
        if (failure != null) {
            exchange.fail(Status.UNAVAILABLE, failure);
            return;
        }
        List<Listed> page = kept.stream()
                .filter(placed -> placed.position() < next)
                .map(Placed::item)
                .toList();
        if (exchange.command.text.equals(Listings.CACHEDUMP)) {
            measure(page);
        } else {
            answer(page);
        }
    }

    /** A listing gives the size of the whole item, and {@code stats cachedump} that of its value. */
    private void measure(List<Listed> page) {
        var measured = new ArrayList<Listed>();
        for (Listed item : page) {
            byte[] key = item.key();
            link.sendStep(Route.own(Op.GET, key, key.length, Options.NO_BUMP | Options.LEASES, found -> {
                if (found.has(Result.WON)) {
                    link.sendStep(Route.giveBackLease(key, key.length, found.cas));
                }
                if (found.status == Status.OK) {
                    measured.add(new Listed(
                            key,
                            item.expiresUnixSeconds(),
                            item.accessUnixSeconds(),
                            item.cas(),
                            item.fetched(),
                            found.size));
                }
            }));
        }
        link.sendStep(Route.own(Op.ANSWER, new byte[0], 0, 0, last -> {
            if (last.status == Status.OK) {
                answer(measured);
            } else {
                exchange.fail(last.status, last.message);
            }
        }));
    }

    private void answer(List<Listed> page) {
        exchange.result.listed = page;
        exchange.result.number = next % Ring.SIZE;
        exchange.result.size = next * (Result.WHOLE_SCAN / Ring.SIZE);
        exchange.complete();
    }
}
