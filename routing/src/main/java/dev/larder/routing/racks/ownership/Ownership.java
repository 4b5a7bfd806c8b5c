package dev.larder.routing.racks.ownership;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.racks.request.Commands;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.racks.request.Note;
import dev.larder.routing.racks.request.NoteState;
import dev.larder.routing.racks.request.Notes;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One command under snoop or directory. At most one rack owns a key, and only that rack's item counts. A plain set
 * makes the writer's rack the owner; every other command goes to the owner, which decides it.
 *
 * <p>A rack becomes the owner in three steps: a claim in its own note, word to the others through its
 * {@link OwnerLocator}, and a swap of the claim, if it is unbroken, for the owner's note. So losing any note or item
 * leaves a miss, and an owner's own writes need tell nobody.
 */
public final class Ownership {
    private static final int MAX_TAKEOVERS = 5;

    private final Request request;
    private final OwnershipHints hints;
    private final Command command;
    private final Notes notes;
    private final OwnerLocator locator;
    private final Rack near;
    private final LocalCopies copies;
    private final NoteLife life;

    /** Whether a reader may have seen the value of this set. If so, it must never be written, or shown, again. */
    private boolean mayHaveBeenSeen;

    /** The mark of the latest claim. */
    private int claimMark;

    private int takeovers;
    private int waits;

    public Ownership(Request request, OwnershipHints hints) {
        this.hints = hints;
        this.request = request;
        command = request.command;
        notes = new Notes(request, Notes.IN_RACKS);
        locator = hasDirectory()
                ? new Directory(request, notes, new Notes(request, Notes.IN_DIRECTORY), directoryPlace())
                : new Snooping(request, notes, request.home());
        near = nearest();
        copies = new LocalCopies(request, notes, locator, near, hints.farReads);
        life = new NoteLife(request, notes, locator);
    }

    private Rack directoryPlace() {
        return Objects.requireNonNullElse(request.set.directory, request.order.get(0));
    }

    /** While a key's directory node is gone, telling every rack does its job. */
    private boolean hasDirectory() {
        return request.set.layout.scheme() == Layout.Scheme.DIRECTORY && !request.isGone(directoryPlace());
    }

    private Rack nearest() {
        Rack own = request.set.racks.get(request.set.ownIndex);
        return request.isGone(own) ? request.home() : own;
    }

    public CompletableFuture<Result> run() {
        if (Commands.isPlainSet(command)) {
            return overflow() == null
                    ? set(near)
                    : search(null, false)
                            .run()
                            .thenCompose(found -> set(found.rack() != null ? found.rack() : target()));
        }
        return Commands.readFirst(command, this::read, this::change);
    }

    private Search search(@Nullable Command read, boolean needsHome) {
        return new Search(request, notes, locator, near, read, needsHome);
    }

    private @Nullable Rack overflow() {
        int index = hints.overflowIndex;
        return index < 0 || !request.isUsable(request.set.racks.get(index)) ? null : request.set.racks.get(index);
    }

    /** Where a key without an owner goes. */
    private Rack target() {
        Rack roomy = overflow();
        if (roomy != null) {
            request.set.counts.overflowWrites.increment();
        }
        return Objects.requireNonNullElse(roomy, near);
    }

    private CompletableFuture<Result> read(Command read) {
        Search search = search(read, false);
        return search.look().thenCompose(local -> {
            Result copy = copies.answer(read, local.note());
            if (copy != null) {
                return CompletableFuture.completedFuture(copy);
            }
            return search.goOn(local).thenApply(found -> {
                if (found.rack() == null || found.item() == null) {
                    return Steps.result(Status.NOT_FOUND);
                }
                copies.consider(read, local.note(), found.rack(), found.item());
                return found.item();
            });
        });
    }

    private CompletableFuture<Steps.Both<Result, Note>> runAndCheck(Rack rack) {
        return request.inOrder(rack, () -> request.run(rack, command), () -> notes.read(rack, Notes.WHOLE));
    }

    /** The value is written first, unseen unless the rack is the owner, so a write that is refused changes nothing. */
    private CompletableFuture<Result> set(Rack rack) {
        return request.require(List.of(rack)).thenCompose(usable -> setIn(rack));
    }

    private CompletableFuture<Result> setIn(Rack rack) {
        long startMillis = request.now();
        return request.inOrder(rack, () -> notes.read(rack, Notes.WHOLE), () -> runAndCheck(rack))
                .thenCompose(steps -> {
                    Steps.Both<Result, Note> both = steps.second();
                    Note before = steps.first();
                    // Whoever claims a rack replaces the item that it finds, so only a later write can show.
                    mayHaveBeenSeen = !both.second().continues(before, request.now() - startMillis)
                            || before.isOwner()
                            || before.isClaim();
                    request.mayShow(mayHaveBeenSeen
                            || command.has(Options.STREAMED)
                            || both.second().isOwner());
                    Result stored = both.first();
                    if (stored.status == Status.OK) {
                        return Steps.after(own(rack, both.second(), stored, request.now()), stored);
                    }
                    return Steps.after(Commands.dropsOldValue(command, stored) ? disown() : Futures.done(), stored);
                });
    }

    /** Makes the rack, in which the value has been written, the owner. */
    private CompletableFuture<Void> own(Rack rack, Note note, Result stored, long sinceMillis) {
        if (note.isOwner()) {
            request.mayShow(true);
            return settle(rack, note, stored);
        }
        if (request.isLate() || request.isGone(rack)) {
            return Steps.unavailable(
                    request.isGone(rack) ? "rack " + rack.name() + " is gone" : "the key changes racks too often");
        }
        Supplier<CompletableFuture<Void>> again = () -> request.backOff(waits++)
                .thenCompose(paused -> notes.read(rack, Options.WANT_DETAILS))
                .thenCompose(now -> own(rack, now, stored, sinceMillis));
        if (note.isClaim() && request.now() - sinceMillis < request.patienceMillis()) {
            return again.get(); // That claim will serve this write too.
        }
        long ttlMillis = life.ofNewNotes();
        return request.inOrder(
                        rack, () -> claim(rack, note), () -> request.ask(rack, request.onItem(Op.GET, Request.INSPECT)))
                .thenCompose(claimed -> claimed.first() == 0
                        ? again.get()
                        : commit(
                                        rack,
                                        note,
                                        claimed.first(),
                                        ttlMillis,
                                        restore(rack, claimed.second(), stored)
                                                .thenCompose(restored -> locator.takeOver(rack, note, ttlMillis))
                                                .thenApply(told -> true))
                                // All older values are gone either way, so after enough lost races a miss is right.
                                .thenCompose(owns -> owns
                                                || ++takeovers == MAX_TAKEOVERS
                                                || request.isLateIn(request.patienceMillis())
                                        ? Futures.done()
                                        : yieldTo(sinceMillis).thenCompose(paused -> again.get())));
    }

    /** Two writers that have broken each other's claims part only if one waits about as long as an attempt takes. */
    private CompletableFuture<Void> yieldTo(long sinceMillis) {
        long longest = Math.min(2 * (request.now() - sinceMillis), request.patienceMillis());
        return request.pause(request.set.loop.random.nextLong(1, 2 + longest));
    }

    /**
     * What was written before the claim may have been written over, by a value that has been replaced since. A set that
     * may have been seen has lost to another rack's write, and leaves a miss.
     */
    private CompletableFuture<?> restore(Rack rack, Result item, Result stored) {
        if (!mayHaveBeenSeen && item.status == Status.OK && item.cas + rack.casOffset() == stored.cas) {
            return Futures.done();
        }
        if (command.has(Options.STREAMED) && !rack.pool().keepsOrder(request.position)) {
            return Steps.unavailable("the key moved to another node during the upload; send it again");
        }
        if (mayHaveBeenSeen || command.has(Options.STREAMED)) {
            return request.deleteItem(rack);
        }
        return runAndCheck(rack).thenCompose(both -> {
            stored.copyFrom(both.first());
            mayHaveBeenSeen = !isOwnClaim(both.second());
            return stored.status == Status.OK ? completedFuture(stored) : request.deleteItem(rack);
        });
    }

    private CompletableFuture<Long> claim(Rack rack, Note seen) {
        claimMark = notes.newMark();
        return notes.swap(rack, seen.cas(), new NoteState.Claim(rack.index(), claimMark), request.leaseMillis());
    }

    private boolean isOwnClaim(Note note) {
        return note.state() instanceof NoteState.Claim claim && claim.mark() == claimMark;
    }

    /** Turns a claim into ownership once the others have been told, and withdraws it if they have not. */
    private CompletableFuture<Boolean> commit(
            Rack rack, Note before, long claim, long ttlMillis, CompletableFuture<Boolean> told) {
        return told.whenComplete((won, failure) -> {
                    if (failure != null || !won) {
                        withdraw(rack, before, claim);
                    }
                })
                .thenCompose(won -> won ? becomeOwner(rack, claim, ttlMillis) : CompletableFuture.completedFuture(0L))
                .thenApply(cas -> cas != 0);
    }

    /** A claim that has moved to another node has a new token. */
    private CompletableFuture<Long> becomeOwner(Rack rack, long claim, long ttlMillis) {
        request.mayShow(true);
        return notes.swap(rack, claim, new NoteState.Owner(rack.index(), false), ttlMillis)
                .thenCompose(cas -> cas != 0
                        ? completedFuture(cas)
                        : notes.read(rack, Notes.WHOLE)
                                .thenCompose(now -> isOwnClaim(now) && now.cas() != claim
                                        ? becomeOwner(rack, now.cas(), ttlMillis)
                                        : completedFuture(0L)));
    }

    /** The claim may have replaced the pointer of the writer that won, without which this rack would only miss. */
    private void withdraw(Rack rack, Note before, long claim) {
        if (before.state() instanceof NoteState.Elsewhere there) {
            notes.point(rack, claim, there.rack(), before.ttlMillis());
        } else {
            notes.delete(rack, claim);
        }
    }

    /** Any command but a plain set or read. If the owner changes meanwhile, it counts as having come before that. */
    private CompletableFuture<Result> change() {
        boolean creates = Commands.creates(command);
        return search(null, creates).run().thenCompose(found -> {
            if (found.rack() != null) {
                return changeAt(found.rack());
            }
            if (creates) {
                return create(target(), found.note());
            }
            Result absent = Commands.resultWithoutItem(command);
            boolean removes = Commands.removes(command) || Commands.dropsOldValue(command, absent);
            return Steps.after(removes ? disown() : Futures.done(), absent);
        });
    }

    private CompletableFuture<Result> changeAt(Rack owner) {
        return runAndCheck(owner)
                .thenCompose(both -> Steps.after(
                        both.first().status == Status.BULKY
                                ? Futures.done()
                                : settle(owner, both.second(), both.first()),
                        both.first()));
    }

    private CompletableFuture<Result> create(Rack rack, Note home) {
        CompletableFuture<Note> seen = rack.equals(locator.homeRack())
                ? CompletableFuture.completedFuture(home)
                : notes.read(rack, Options.WANT_DETAILS);
        return seen.thenCompose(note -> ownVacant(rack, note, home)).thenCompose(owns -> {
            if (owns) {
                return changeAt(rack);
            }
            return request.isLate()
                    ? Steps.unavailable("the key changes racks too often")
                    : request.backOff(waits++).thenCompose(paused -> changeWhereOwned(rack));
        });
    }

    private CompletableFuture<Boolean> ownVacant(Rack rack, Note note, Note home) {
        if (note.isOwner() || note.isClaim()) {
            return CompletableFuture.completedFuture(false);
        }
        long ttlMillis = life.ofNewNotes();
        return claim(rack, note)
                .thenCompose(claim -> claim == 0
                        ? CompletableFuture.completedFuture(false)
                        : commit(
                                rack,
                                rack.equals(locator.homeRack()) ? Note.NONE : note,
                                claim,
                                ttlMillis,
                                request.deleteItem(rack)
                                        .thenCompose(litter -> locator.takeVacant(rack, home, ttlMillis))));
    }

    /** The rack may be the owner already, with the notes that lead to it lost. */
    private CompletableFuture<Result> changeWhereOwned(Rack rack) {
        return notes.read(rack, 0).thenCompose(note -> note.isOwner() ? changeAt(rack) : change());
    }

    /** What a change owes the other racks before it is acknowledged. The note was read after it. */
    private CompletableFuture<Void> settle(Rack owner, Note note, Result result) {
        return copies.clear(owner, note).thenCompose(cleared -> life.follow(owner, note, result));
    }

    /**
     * No notes led to an owner, but there may be one. It looks first, since a blind delete could remove the pointers of a writer
     * that is just beginning, and leave those racks to miss for as long as that writer owns the key.
     */
    private CompletableFuture<Void> disown() {
        return Futures.each(request.order, rack -> notes.read(rack, 0))
                .thenCompose(seen -> seen.stream().allMatch(Note::isNone)
                        ? Futures.done()
                        : Futures.each(request.order, notes::delete).thenRun(() -> {}));
    }
}
