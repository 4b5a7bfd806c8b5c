package dev.larder.routing.racks.replication;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Status;
import dev.larder.routing.racks.request.Note;
import dev.larder.routing.racks.request.Notes;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Locks a key so that one writer at a time updates its replicas. The lock is a note in the first of them that is not
 * out. The note has a TTL, which its holder renews, and the holder's writes expire before the note can.
 *
 * <p>A node that restarts loses its locks. So a holder that finds its lock lost deletes the key, as another may have
 * written beside it.
 */
final class KeyLock {
    private static final int RENEW_MILLIS = 500;

    /** A memcached may end a TTL almost a second early. */
    private static final int MARGIN_MILLIS = 1100;

    private final Request request;
    private final List<Rack> replicas;
    private final Notes notes;
    private final byte[] nonce;
    private int attempts;
    private long heldUntilMillis;

    KeyLock(Request request, List<Rack> replicas) {
        this.request = request;
        this.replicas = replicas;
        notes = new Notes(request, Notes.LOCKS);
        nonce = Long.toHexString(request.set.loop.random.nextLong()).getBytes(ISO_8859_1);
    }

    /** The lock is given up in the background. */
    <T> CompletableFuture<T> holding(Supplier<CompletableFuture<T>> work) {
        Rack place = replicas.stream()
                .filter(rack -> !request.isGone(rack))
                .findFirst()
                .orElse(null);
        if (place == null) {
            return Steps.unavailable("all the racks that hold the key are out");
        }
        long askedAtMillis = request.now();
        return request.require(replicas)
                .thenCompose(
                        usable -> notes.swap(place, 0, Note.Kind.LOCK.flags(0, false), request.leaseMillis(), nonce))
                .thenCompose(cas -> {
                    if (cas == 0) {
                        return request.isLate()
                                ? Steps.unavailable("another writer has locked the key and not finished")
                                : request.backOff(attempts++).thenCompose(paused -> holding(work));
                    }
                    holdFrom(askedAtMillis);
                    Loop.Pending renewals = request.set.loop.every(RENEW_MILLIS, () -> renew(place));
                    return Futures.done().thenCompose(locked -> work.get()).whenComplete((done, failure) -> {
                        renewals.cancel();
                        heldUntilMillis = 0;
                        request.lockedUntil(Long.MAX_VALUE);
                        release(place, cas);
                    });
                });
    }

    private void holdFrom(long askedAtMillis) {
        heldUntilMillis = askedAtMillis + request.leaseMillis() - request.leaseMillis() / 100 - MARGIN_MILLIS;
        request.lockedUntil(heldUntilMillis);
    }

    /** An answer that comes too late may be about another writer's lock. */
    private void renew(Rack place) {
        long askedAtMillis = request.now();
        notes.touch(place, request.leaseMillis()).thenAccept(touched -> {
            if (touched.status == Status.OK && request.now() < heldUntilMillis) {
                holdFrom(askedAtMillis);
            }
        });
    }

    /** A lock that has moved to another node has a new token and its old nonce. */
    private void release(Rack place, long cas) {
        notes.delete(place, cas)
                .thenCompose(deleted -> deleted.status != Status.EXISTS
                        ? completedFuture(deleted)
                        : notes.read(place, Notes.WHOLE)
                                .thenCompose(now -> Arrays.equals(now.value().toArray(), nonce)
                                        ? notes.delete(place, now.cas())
                                        : completedFuture(deleted)))
                .thenAccept(deleted -> {
                    if (deleted.status != Status.OK) {
                        replicas.forEach(request::deleteItem);
                    }
                });
    }
}
