package dev.larder.routing.racks.ownership;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Options;
import dev.larder.routing.racks.request.Note;
import dev.larder.routing.racks.request.NoteState;
import dev.larder.routing.racks.request.Notes;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Locates a key's owning rack through one entry in the directory. A new owner ends the old one's ownership and then swaps the entry, so no rack but the one
 * that an entry names has a note that counts. An entry that is missing or marked as shared vouches for nothing, and
 * then the notes of all racks are deleted.
 */
record Directory(Request request, Notes notes, Notes entries, Rack place) implements OwnerLocator {
    @Override
    public boolean tellsEveryRack() {
        return false;
    }

    @Override
    public @Nullable Rack hint(Note local) {
        return local.state() instanceof NoteState.Cached ? request.rackOf(local) : null;
    }

    @Override
    public CompletableFuture<Note> readHome() {
        return entries.read(place, 0);
    }

    @Override
    public @Nullable Rack homeRack() {
        return null;
    }

    @Override
    public CompletableFuture<?> takeOver(Rack taker, Note before, long ttlMillis) {
        return readHome()
                .thenCompose(entry -> entry.cas() == 0
                        ? takeVacant(taker, entry, ttlMillis)
                        : revoke(taker, entry)
                                .thenCompose(
                                        revoked -> entries.swap(place, entry.cas(), entry(taker, false), ttlMillis))
                                .thenApply(cas -> cas != 0))
                .thenCompose(swapped -> {
                    if (swapped || request.isGone(place)) {
                        return swapped ? Futures.done() : deleteAllBut(taker);
                    }
                    return request.isLate()
                            ? Steps.unavailable("the key changes racks too often")
                            : takeOver(taker, before, ttlMillis).thenRun(() -> {});
                });
    }

    /** The old owner's note points onwards for a moment, for readers whom the entry still sends there. */
    private CompletableFuture<?> revoke(Rack taker, Note entry) {
        Rack old = request.rackOf(entry);
        boolean vouches = entry.state() instanceof NoteState.Pointer pointer && !pointer.shared();
        List<Rack> racks = old != null && vouches ? List.of(old) : request.order;
        return Futures.each(
                Steps.except(racks, taker),
                rack -> !rack.equals(old)
                        ? notes.delete(rack)
                        : request.inOrder(
                                        rack,
                                        () -> notes.redirect(rack, taker, request.leaseMillis()),
                                        () -> request.deleteItem(rack))
                                .thenApply(Steps.Both::first));
    }

    private CompletableFuture<Void> deleteAllBut(Rack taker) {
        return Futures.each(Steps.except(request.order, taker), notes::delete).thenRun(() -> {});
    }

    /** The swap comes first, so that a writer that loses it has harmed nobody. Also, an entry that is missing twice may have been there in between, so this one vouches for nothing until the others' notes are gone. */
    @Override
    public CompletableFuture<Boolean> takeVacant(Rack taker, Note home, long ttlMillis) {
        return entries.swap(place, home.cas(), entry(taker, true), ttlMillis)
                .thenCompose(cas -> cas == 0
                        ? CompletableFuture.completedFuture(false)
                        : deleteAllBut(taker).thenApply(deleted -> {
                            entries.swap(place, cas, entry(taker, false), ttlMillis);
                            return true;
                        }));
    }

    /** A writer that has read the entry already will fail to swap it, and read it again. */
    @Override
    public CompletableFuture<Boolean> admitCopy(Rack reader, Rack owner) {
        return entries.read(place, Options.WANT_DETAILS)
                .thenCompose(entry -> owner.equals(request.rackOf(entry))
                        ? entries.swap(place, entry.cas(), entry(owner, true), entry.ttlMillis())
                        : CompletableFuture.completedFuture(0L))
                .thenApply(cas -> cas != 0);
    }

    @Override
    public CompletableFuture<?> retime(Rack owner, long ttlMillis) {
        return entries.touch(place, ttlMillis);
    }

    private static NoteState entry(Rack owner, boolean shared) {
        return new NoteState.Pointer(owner.index(), shared, 0);
    }
}
