package dev.larder.routing.racks;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Has a key's replicas to one writer, by a note in the first of them. The note has a TTL, which its holder renews. A
 * holder that finds its lock lost deletes the key, as another may have written beside it.
 */
final class KeyLock {
    private static final int RENEW_MILLIS = 1000;

    private final Request request;
    private final List<Rack> replicas;
    private final Notes notes;
    private final byte[] nonce =
            Long.toHexString(ThreadLocalRandom.current().nextLong()).getBytes(ISO_8859_1);
    private int attempts;

    KeyLock(Request request, List<Rack> replicas) {
        this.request = request;
        this.replicas = replicas;
        notes = new Notes(request, Notes.LOCKS);
    }

    /** The lock is given up in the background once the work is done. */
    <T> CompletableFuture<T> holding(Supplier<CompletableFuture<T>> work) {
        Rack place = replicas.stream()
                .filter(rack -> !request.isGone(rack))
                .findFirst()
                .orElse(null);
        if (place == null) {
            return Request.unavailable("all the racks that hold the key are gone");
        }
        return notes.swap(place, 0, Note.Kind.LOCK.flags(0, false), request.leaseMillis(), nonce)
                .thenCompose(cas -> {
                    if (cas == 0) {
                        return request.isLate()
                                ? Request.unavailable("another writer has locked the key and not finished")
                                : request.backOff(attempts++).thenCompose(paused -> holding(work));
                    }
                    Future<?> renewals = request.backend.loop.executor.scheduleWithFixedDelay(
                            () -> notes.touch(place, request.leaseMillis()),
                            RENEW_MILLIS,
                            RENEW_MILLIS,
                            TimeUnit.MILLISECONDS);
                    return work.get().whenComplete((done, failure) -> {
                        renewals.cancel(false);
                        release(place, cas);
                    });
                });
    }

    /** A lock that has moved to another node has a new token and its old nonce. */
    private void release(Rack place, long cas) {
        notes.delete(place, cas)
                .thenCompose(deleted -> deleted.status != Status.EXISTS
                        ? CompletableFuture.completedFuture(deleted)
                        : notes.read(place, Options.WANT_VALUE)
                                .thenCompose(now -> Arrays.equals(now.value().toArray(), nonce)
                                        ? notes.delete(place, now.cas())
                                        : CompletableFuture.completedFuture(deleted)))
                .thenAccept(deleted -> {
                    if (deleted.status != Status.OK && !request.isGone(place)) {
                        replicas.forEach(request::deleteItem);
                    }
                });
    }
}
