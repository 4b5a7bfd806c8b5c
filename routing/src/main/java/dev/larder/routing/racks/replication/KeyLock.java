package dev.larder.routing.racks.replication;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.routing.racks.request.Note;
import dev.larder.routing.racks.request.Notes;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Locks a key so that one writer at a time updates its replicas. The lock is a note in the first of them. The note has a TTL, which its holder renews. A
 * holder that finds its lock lost deletes the key, as another may have written beside it.
 *
 * <p>The note is in the first replica that is not gone, so the lock moves when a rack goes or returns. A holder that
 * has waited for such a rack may have been overtaken. So it looks again under a new lock if its own has moved, and
 * never waits for a rack that was gone when it took the lock.
 */
final class KeyLock {
    private static final int RENEW_MILLIS = 1000;

    private final Request request;
    private final List<Rack> replicas;
    private final Notes notes;
    private final byte[] nonce;
    private int attempts;

    KeyLock(Request request, List<Rack> replicas) {
        this.request = request;
        this.replicas = replicas;
        nonce = Long.toHexString(request.set.loop.random.nextLong()).getBytes(ISO_8859_1);
        notes = new Notes(request, Notes.LOCKS);
    }

    <T> CompletableFuture<T> holding(Supplier<CompletableFuture<T>> work) {
        return holding(Futures::done, ready -> work.get());
    }

    /** {@code look} may be repeated, and {@code work} must give a value. The lock is given up in the background. */
    <L, T> CompletableFuture<T> holding(Supplier<CompletableFuture<L>> look, Function<L, CompletableFuture<T>> work) {
        request.passBy(List.of());
        Rack place = place();
        if (place == null) {
            return Request.unavailable("all the racks that hold the key are gone");
        }
        Supplier<CompletableFuture<T>> again = () -> request.isLate()
                ? Request.unavailable("another writer has locked the key and not finished")
                : request.backOff(attempts++).thenCompose(paused -> holding(look, work));
        return notes.swap(place, 0, Note.Kind.LOCK.flags(0, false), request.leaseMillis(), nonce)
                .thenCompose(cas -> {
                    if (cas == 0) {
                        return again.get();
                    }
                    request.passBy(replicas.subList(0, replicas.indexOf(place)));

                    Loop.Pending renewals =
                            request.set.loop.every(RENEW_MILLIS, () -> notes.touch(place, request.leaseMillis()));
                    return Futures.done()
                            .thenCompose(locked -> look.get())
                            .thenCompose(seen -> place.equals(place())
                                    ? work.apply(seen).thenApply(Optional::of)
                                    : CompletableFuture.completedFuture(Optional.<T>empty()))
                            .whenComplete((done, failure) -> {
                                renewals.cancel();
                                release(place, cas);
                            })
                            .thenCompose(done ->
                                    done.map(CompletableFuture::completedFuture).orElseGet(again));
                });
    }

    private @Nullable Rack place() {
        return replicas.stream()
                .filter(rack -> request.set.standing(rack, request.position) != Rack.Standing.GONE)
                .findFirst()
                .orElse(null);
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
                    boolean overtaken = replicas.subList(0, replicas.indexOf(place)).stream()
                            .anyMatch(rack -> request.set.standing(rack, request.position) == Rack.Standing.UP);
                    if (overtaken || (deleted.status != Status.OK && !request.isGone(place))) {
                        request.passBy(List.of());
                        replicas.forEach(request::deleteItem);
                    }
                });
    }
}
