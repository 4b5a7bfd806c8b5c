package dev.larder.router.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.placement.KeyHasher;
import dev.larder.placement.Move;
import dev.larder.placement.Ring;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Listed;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.Tuning;
import dev.larder.router.map.ClusterMap;
import dev.larder.routing.Handover;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.RemoteNode;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import java.util.function.Supplier;

/** The jobs that go through a node's keys. They block, and stop when interrupted. */
final class Sweeps {
    private interface Batches {
        void accept(List<byte[]> keys) throws IOException, InterruptedException;
    }

    private static final int PAGE_ITEMS = 1000;
    private static final int BATCH_KEYS = 128;

    private final Contacts contacts;
    private final Handover handover;
    private final Supplier<Tuning> tuning;
    private volatile PeerReports.Progress atStart = new PeerReports.Progress(0, 0);

    Sweeps(Contacts contacts, Handover handover, Supplier<Tuning> tuning) {
        this.contacts = contacts;
        this.handover = handover;
        this.tuning = tuning;
    }

    void resetProgress() {
        atStart = new PeerReports.Progress(handover.keysMoved(), handover.bytesMoved());
    }

    PeerReports.Progress progress() {
        return new PeerReports.Progress(handover.keysMoved() - atStart.keys(), handover.bytesMoved() - atStart.bytes());
    }

    /** Moves what traffic has not. Nothing is written to a moving range on its old node, so one pass finds it all. */
    boolean moveAll(ClusterMap map) throws IOException, InterruptedException {
        Ring target = map.ring().with(map.moves());
        for (int from : map.moves().stream().mapToInt(Move::from).distinct().toArray()) {
            sweep(
                    node(map, from),
                    position -> map.ring().owner(position) == from && target.owner(position) != from,
                    this::move);
        }
        return true;
    }

    private void move(List<byte[]> keys) throws IOException, InterruptedException {
        long startNanos = System.nanoTime();
        long bytesBefore = handover.bytesMoved();
        try {
            Optional<String> failure = handover.move(keys).get();
            if (failure.isPresent()) {
                throw new IOException(failure.get());
            }
        } catch (ExecutionException e) {
            throw new IOException(e);
        }
        Tuning limits = tuning.get();
        double seconds = Math.max(
                (double) keys.size() / limits.moveKeysPerSecond(),
                (double) (handover.bytesMoved() - bytesBefore) / limits.moveBytesPerSecond());
        Thread.sleep(Duration.ofNanos((long) (seconds * 1e9) - (System.nanoTime() - startNanos)));
    }

    /** Deletes the keys that the node does not own, which would otherwise come back to life with their arcs. */
    long scrub(ClusterMap map, int index) throws IOException, InterruptedException {
        RemoteNode node = node(map, index);
        var deleted = new AtomicLong();
        sweep(node, position -> map.ring().owner(position) != index, keys -> {
            var deletes = keys.stream()
                    .map(key -> contacts.send(node, Op.DELETE, new String(key, ISO_8859_1), 0, _ -> {}))
                    .toList();
            for (var delete : deletes) {
                if (delete.join().status == Status.UNAVAILABLE) {
                    throw new IOException(delete.join().message);
                }
            }
            deleted.addAndGet(keys.size());
        });
        return deleted.get();
    }

    /** A Larder node is read page by page. A memcached gives its one listing at once, which waits in a spool. */
    private void sweep(RemoteNode node, LongPredicate positions, Batches batches)
            throws IOException, InterruptedException {
        KeyHasher hasher = KeyHasher.standard();
        try (var spool = new KeySpool()) {
            Consumer<Listed> keep = item -> {
                if (!OwnKeys.isOwn(item.key()) && positions.test(hasher.position(item.key(), item.key().length))) {
                    spool.add(item.key());
                }
            };
            long position = 0;
            do {
                long from = position;
                Result page = contacts.ask(node, Op.SCAN, "", 0, exchange -> {
                    exchange.command.number = from;
                    exchange.command.initial = PAGE_ITEMS;
                    exchange.wholeListing = keep;
                });
                page.listed.forEach(keep);
                for (List<byte[]> keys = spool.take(); !keys.isEmpty(); keys = spool.take()) {
                    // A slow rate gets small batches, so that it is even.
                    int batch = Math.clamp(tuning.get().moveKeysPerSecond() / 20, 1, BATCH_KEYS);
                    for (int at = 0; at < keys.size(); at += batch) {
                        batches.accept(keys.subList(at, Math.min(keys.size(), at + batch)));
                    }
                }
                position = page.number;
            } while (position != 0);
        }
    }

    /** Empties a node that is to join. Returns the member that it turns out to be under another name, if it is one. */
    Optional<String> prepareToJoin(ClusterMap map, int index, long unixMillis)
            throws IOException, InterruptedException {
        RemoteNode node = node(map, index);
        String probe = OwnKeys.named("probe:" + UUID.randomUUID());
        contacts.store(node, probe, "", Mode.SET, 0, 60_000);
        for (int other = 0; other < map.members().size(); other++) {
            if (other != index
                    && map.isInRing(other)
                    && contacts.send(node(map, other), Op.GET, probe, Contacts.INSPECT, _ -> {})
                                    .join()
                                    .status
                            == Status.OK) {
                return Optional.of(map.members().get(other).name());
            }
        }
        flush(map, index, unixMillis);
        return Optional.empty();
    }

    /** Empties a node, and gives it the delayed flush that is pending, if there is one. */
    void flush(ClusterMap map, int index, long unixMillis) throws IOException, InterruptedException {
        RemoteNode node = node(map, index);
        contacts.ask(node, Op.FLUSH, "", 0);
        if (map.flushAtUnixMillis() > unixMillis) {
            contacts.ask(
                    node,
                    Op.FLUSH,
                    "",
                    0,
                    exchange -> exchange.command.expiry = Expiry.atUnixMillis(map.flushAtUnixMillis() / 1000 * 1000));
        }
    }

    private RemoteNode node(ClusterMap map, int index) {
        return contacts.node(map.members().get(index).address());
    }
}
