package dev.larder.routing.racks.ownership;

import dev.larder.protocol.Command;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.routing.racks.request.Note;
import dev.larder.routing.racks.request.Notes;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Follows a key's notes to its owner. A read is sent along with each note's, so that finding the owner answers it. */
final class Search {
    /**
     * @param rack the owner, or null if the key has none
     * @param note the owner's note; without an owner, the home note if that was asked for
     * @param item what the read gave at the owner
     */
    record Outcome(@Nullable Rack rack, Note note, @Nullable Result item) {}

    private static final int MAX_HOPS = 3;

    private final Request request;
    private final Notes notes;
    private final OwnerLocator locator;
    private final Rack near;
    private final @Nullable Command read;
    private final boolean needsHome;
    private final long startMillis;
    private int waits;

    /** With {@code needsHome}, a key counts as having no owner only on the word of its home note. */
    Search(Request request, Notes notes, OwnerLocator locator, Rack near, @Nullable Command read, boolean needsHome) {
        this.request = request;
        this.notes = notes;
        this.locator = locator;
        this.near = near;
        this.read = read;
        this.needsHome = needsHome;
        startMillis = request.now();
    }

    /** Looks in the near rack, whose note may hold a copy. */
    CompletableFuture<Outcome> look() {
        return visit(near, read == null ? 0 : Options.WANT_VALUE);
    }

    CompletableFuture<Outcome> run() {
        return look().thenCompose(this::goOn);
    }

    CompletableFuture<Outcome> goOn(Outcome local) {
        if (local.rack() != null) {
            return CompletableFuture.completedFuture(local);
        }
        if (local.note().isClaim() && isPatient()) {
            return again();
        }
        if (local.note().isNone() && locator.tellsEveryRack() && !needsHome) {
            return CompletableFuture.completedFuture(local);
        }
        return follow(locator.hint(local.note()), MAX_HOPS, this::askHome);
    }

    private CompletableFuture<Outcome> askHome() {
        return locator.readHome().thenCompose(home -> {
            Rack next = home.isOwner() || home.isClaim() ? locator.homeRack() : request.rackOf(home);
            return follow(next, MAX_HOPS, () -> CompletableFuture.completedFuture(new Outcome(null, home, null)));
        });
    }

    private CompletableFuture<Outcome> follow(
            @Nullable Rack rack, int hops, Supplier<CompletableFuture<Outcome>> otherwise) {
        if (rack == null || hops == 0) {
            return otherwise.get();
        }
        return visit(rack, 0).thenCompose(seen -> {
            if (seen.rack() != null) {
                return CompletableFuture.completedFuture(seen);
            }
            return seen.note().isClaim() && isPatient()
                    ? again()
                    : follow(request.rackOf(seen.note()), hops - 1, otherwise);
        });
    }

    /** Taking a key from under a live claim would let two adds succeed, so a creator outwaits the claim's TTL. */
    private boolean isPatient() {
        return needsHome || request.now() - startMillis < request.patienceMillis();
    }

    private CompletableFuture<Outcome> again() {
        return request.isLate()
                ? Steps.unavailable("another writer has claimed the key and not finished")
                : request.backOff(waits++).thenCompose(paused -> run());
    }

    /** The note is read first: the other way round, litter could be read and the rack become the owner in between. */
    private CompletableFuture<Outcome> visit(Rack rack, int options) {
        Command user = read;
        if (user == null || request.isGone(rack)) {
            return notes.read(rack, options).thenApply(note -> new Outcome(note.isOwner() ? rack : null, note, null));
        }
        boolean atOnce = request.takesOneRoundTrip(rack);
        return request.inOrder(rack, () -> notes.read(rack, options), () -> request.run(rack, user))
                .thenCompose(both -> {
                    if (!both.first().isOwner()) {
                        both.second().reset();
                        return CompletableFuture.completedFuture(new Outcome(null, both.first(), null));
                    }
                    var found = new Outcome(rack, both.first(), both.second());
                    return atOnce
                            ? CompletableFuture.completedFuture(found)
                            : confirm(rack, found, both.second(), options);
                });
    }

    /** The rack may have lost the key between the two round trips. The item is then litter, or a set's value that must not show yet. */
    private CompletableFuture<Outcome> confirm(Rack rack, Outcome found, Result item, int options) {
        CompletableFuture<Note> after = notes.read(rack, 0);
        return Steps.after(after, item).thenCompose(kept -> after).thenCompose(note -> {
            if (note.cas() == found.note().cas()) {
                return CompletableFuture.completedFuture(found);
            }
            item.reset();
            return request.isLate() ? Steps.unavailable("the key changes racks too often") : visit(rack, options);
        });
    }
}
