package dev.larder.routing.racks.ownership;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Result;
import dev.larder.routing.racks.request.Note;
import dev.larder.routing.racks.request.Notes;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Locates a key's owning rack through a note in each rack, which a new owner overwrites. Two cannot both succeed: each claims before it tells the other,
 * so at least one's word arrives after the other's claim, and breaks it.
 */
record Snooping(Request request, Notes notes, Rack homeRack) implements OwnerLocator {
    @Override
    public boolean tellsEveryRack() {
        return true;
    }

    @Override
    public @Nullable Rack hint(Note local) {
        return request.rackOf(local);
    }

    @Override
    public CompletableFuture<Note> readHome() {
        return notes.read(homeRack, 0);
    }

    @Override
    public CompletableFuture<?> takeOver(Rack taker, Note before, long ttlMillis) {
        Rack old = request.rackOf(before);
        return Futures.each(Steps.except(request.order, taker), rack -> {
            Supplier<CompletableFuture<Result>> tell = () -> notes.redirect(rack, taker, ttlMillis);
            return rack.equals(old)
                    ? request.inOrder(rack, tell, () -> request.deleteItem(rack))
                            .thenApply(Steps.Both::first)
                    : tell.get();
        });
    }

    @Override
    public CompletableFuture<Boolean> takeVacant(Rack taker, Note home, long ttlMillis) {
        CompletableFuture<Boolean> won = taker.equals(homeRack)
                ? CompletableFuture.completedFuture(true)
                : notes.point(homeRack, home.cas(), taker.index(), ttlMillis).thenApply(cas -> cas != 0);
        return won.thenCompose(first -> {
            List<Rack> rest = first ? Steps.except(Steps.except(request.order, taker), homeRack) : List.of();
            return Futures.each(rest, rack -> notes.redirect(rack, taker, ttlMillis))
                    .thenApply(told -> first);
        });
    }

    /** A writer that claims after this look will overwrite the placeholder. One that has claimed may have been here. */
    @Override
    public CompletableFuture<Boolean> admitCopy(Rack reader, Rack owner) {
        return Futures.each(Steps.except(Steps.except(request.order, reader), owner), rack -> notes.read(rack, 0))
                .thenApply(others -> others.stream().noneMatch(note -> note.isClaim() || note.isOwner()));
    }

    @Override
    public CompletableFuture<?> retime(Rack owner, long ttlMillis) {
        return Futures.each(Steps.except(request.order, owner), rack -> notes.touch(rack, ttlMillis));
    }
}
