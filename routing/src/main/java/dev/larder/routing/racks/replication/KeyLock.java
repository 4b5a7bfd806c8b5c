package dev.larder.routing.racks.replication;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.racks.request.NoteState;
import dev.larder.routing.racks.request.Notes;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Locks a key so that one writer at a time updates its replicas. The lock is a note in the first of them that is not
 * out. The note has a TTL, which its holder renews, and the holder's writes expire before the note can.
 *
 * <p>A node that restarts loses its locks. So a write is answered only after its lock has been given up. A holder that finds it lost deletes the key, as another may have written beside it.
 */
final class KeyLock {
    private static final int RENEW_MILLIS = 500;

    /** A memcached may end a TTL almost a second early. */
    private static final int MARGIN_MILLIS = 1100;

    private final Request request;
    private final List<Rack> replicas;
    private final Notes notes;
    private final NoteState.Lock own;
    private int attempts;
    private long heldUntilMillis;

    KeyLock(Request request, List<Rack> replicas) {
        this.request = request;
        this.replicas = replicas;
        notes = new Notes(request, Notes.LOCKS);
        own = new NoteState.Lock(Long.toHexString(request.set.loop.random.nextLong()));
    }

    /** Fails if the lock was lost meanwhile, since another writer may have decided on the same older value. */
    <T> CompletableFuture<T> holding(Supplier<CompletableFuture<T>> work) {
        return holding(work, true);
    }

    /** Unless it {@code decides} something, work whose lock was lost counts as done, and leaves a miss. */
    <T> CompletableFuture<T> holding(Supplier<CompletableFuture<T>> work, boolean decides) {
        Rack place = replicas.stream()
                .filter(rack -> !request.isGone(rack))
                .findFirst()
                .orElse(null);
        if (place == null) {
            return Steps.unavailable("all the racks that hold the key are out");
        }
        long askedAtMillis = request.now();
        return request.require(replicas)
                .thenCompose(usable -> notes.swap(place, 0, own, request.leaseMillis()))
                .thenCompose(cas -> {
                    if (cas == 0) {
                        return request.isLate()
                                ? Steps.unavailable("another writer has locked the key and not finished")
                                : request.backOff(attempts++).thenCompose(paused -> holding(work, decides));
                    }
                    holdFrom(askedAtMillis);
                    Loop.Pending renewals = request.set.loop.every(RENEW_MILLIS, () -> renew(place));
                    CompletableFuture<T> outcome = Futures.done().thenCompose(locked -> work.get());
                    return outcome.handle((done, failure) -> {
                                renewals.cancel();
                                heldUntilMillis = 0;
                                request.lockedUntil(Long.MAX_VALUE);
                                CompletableFuture<Boolean> kept = release(place, cas);
                                return failure != null ? outcome : afterRelease(kept, done, decides);
                            })
                            .thenCompose(next -> next);
                });
    }

    private static <T> CompletableFuture<T> afterRelease(CompletableFuture<Boolean> kept, T done, boolean decides) {
        CompletableFuture<Void> checked = kept.thenCompose(held -> held || !decides
                ? Futures.done()
                : Steps.unavailable("the key's lock was lost in a restart or a flush"));
        return (done instanceof Result result ? Steps.after(checked, result) : checked).thenApply(passed -> done);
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

    /** Gives whether the lock was still there. One that has moved to another node has a new token and its old nonce. */
    private CompletableFuture<Boolean> release(Rack place, long cas) {
        return notes.delete(place, cas)
                .thenCompose(deleted -> deleted.status != Status.EXISTS
                        ? completedFuture(deleted)
                        : notes.read(place, Notes.WHOLE)
                                .thenCompose(now -> own.equals(now.state())
                                        ? notes.delete(place, now.cas())
                                        : completedFuture(deleted)))
                .thenCompose(deleted -> deleted.status == Status.OK
                        ? completedFuture(true)
                        : Futures.each(replicas, request::deleteItem).thenApply(gone -> false));
    }
}
