package dev.larder.routing.racks.ownership;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Command;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import dev.larder.routing.racks.request.Note;
import dev.larder.routing.racks.request.NoteState;
import dev.larder.routing.racks.request.Notes;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Selective replication: a key that a rack reads often from afar, and that is seldom written, gets a copy in that
 * rack's note.
 *
 * <p>The reader leaves a placeholder, marks the owner's note as shared, sees that the item is still the version it read,
 * and fills the placeholder if that is untouched. A writer changes the item and then reads the owner's note. So either
 * the reader sees the change, or the writer sees the mark and removes the placeholder or the copy.
 */
record LocalCopies(Request request, Notes notes, OwnerLocator locator, Rack near, FarReads farReads) {

    private static final int MAX_VALUE_BYTES = 16 << 10;

    /** A copy must not outlive its item, even by memcached's coarse clock. */
    private static final long MARGIN_MILLIS = 2000;

    private static final int PLAIN_READ = Options.WANT_VALUE
            | Options.LEASES
            | Options.STRICT
            | Options.SHARED_LINK
            | Options.REDIS
            | Options.TTL_BEFORE_TOUCH
            | Options.TTL_BEFORE_VIVIFY;

    /** The result from the near rack's copy, or null. */
    @Nullable
    Result answer(Command read, Note local) {
        if (!(local.state() instanceof NoteState.Copy copy)
                || !isPlain(read)
                || copy.untilMillis() <= request.set.loop.clock.unixMillis()) {
            return null;
        }
        var result = new Result();
        result.cas = copy.itemCas();
        result.flags = copy.itemFlags();
        result.size = copy.value().length;
        result.marks = Result.HAS_VALUE;
        result.value.view(copy.value().array, copy.value().offset, copy.value().length);
        farReads.count(request.position, result.cas);
        request.set.counts.copyHits.increment();
        return result;
    }

    private static boolean isPlain(Command read) {
        return read.has(Options.WANT_VALUE) && !read.has(~PLAIN_READ);
    }

    /** Makes a copy, in the background, of what has just been read if it deserves one. */
    void consider(Command read, Note local, Rack owner, Result item) {

        if (!request.set.layout.settings().localCopies()
                || owner.equals(near)
                || !isPlain(read)
                || !item.has(Result.HAS_VALUE)
                || item.size > MAX_VALUE_BYTES
                || local.isClaim()
                || local.state() instanceof NoteState.Copy
                || !farReads.count(request.position, item.cas)
                || local.state() instanceof NoteState.Filling
                || request.isAnyRackChanging()) {
            return;
        }
        var value = new Slice();
        value.view(item.value.toArray());
        var copy = new NoteState.Copy(owner.index(), item.cas, 0, item.flags, value);
        notes.read(near, Notes.WHOLE)
                .thenCompose(now -> now.cas() != local.cas()
                        ? CompletableFuture.completedFuture(0L)
                        : notes.swap(
                                near,
                                now.cas(),
                                new NoteState.Filling(
                                        owner.index(),
                                        copy.itemCas(),
                                        now.state().mark()),
                                ttlOfPlaceholder(now)))
                .thenAccept(placeholder -> {
                    if (placeholder != 0) {
                        fill(owner, placeholder, copy).whenComplete((filled, failure) -> {
                            if (failure != null || !filled) {
                                withdraw(owner, placeholder);
                            }
                        });
                    }
                });
    }

    /** Under snoop the placeholder is still the rack's only pointer. */
    private long ttlOfPlaceholder(Note replaced) {
        return replaced.isNone() ? request.leaseMillis() : replaced.ttlMillis();
    }

    private CompletableFuture<Boolean> fill(Rack owner, long placeholder, NoteState.Copy copy) {
        return locator.admitCopy(near, owner)
                .thenCompose(admitted -> admitted
                        ? notes.read(owner, Options.WANT_DETAILS)
                        : CompletableFuture.completedFuture(Note.NONE))
                .thenCompose(note -> !note.isOwner()
                        ? CompletableFuture.completedFuture(false)
                        : request.inOrder(owner, () -> mark(owner, note, true), () -> request.peek(owner, 0))
                                .thenCompose(both -> both.first() == 0
                                        ? CompletableFuture.completedFuture(false)
                                        : store(owner, placeholder, copy, both.second(), note.ttlMillis())));
    }

    /** It is written even if it is unchanged, so that a writer's attempt to unmark it fails. */
    private CompletableFuture<Long> mark(Rack owner, Note note, boolean shared) {
        return notes.swap(owner, note.cas(), new NoteState.Owner(owner.index(), shared), note.ttlMillis());
    }

    private CompletableFuture<Boolean> store(
            Rack owner, long placeholder, NoteState.Copy copy, Result item, long ttlMillis) {
        boolean lasts = item.ttlMillis == Result.NO_TTL || item.ttlMillis > 2 * MARGIN_MILLIS;
        if (item.status != Status.OK
                || item.cas + owner.casOffset() != copy.itemCas()
                || item.has(Result.STALE | Result.WON | Result.TOKEN_SENT)
                || !lasts) {
            return CompletableFuture.completedFuture(false);
        }
        long nowMillis = request.set.loop.clock.unixMillis();
        long untilMillis =
                item.ttlMillis == Result.NO_TTL ? Long.MAX_VALUE : nowMillis + item.ttlMillis - MARGIN_MILLIS;
        var timed = new NoteState.Copy(copy.rack(), copy.itemCas(), untilMillis, copy.itemFlags(), copy.value());
        return notes.swap(near, placeholder, timed, ttlMillis).thenApply(cas -> {
            request.set.counts.copiesMade.add(cas == 0 ? 0 : 1);
            return true;
        });
    }

    private void withdraw(Rack owner, long placeholder) {
        notes.read(near, Notes.WHOLE)
                .thenCompose(now -> notes.swap(
                        near,
                        placeholder,
                        new NoteState.Pointer(owner.index(), false, now.state().mark()),
                        now.ttlMillis()));
    }

    /** Removes all copies after a change, unless the owner's note, which was read after it, says that there are none. */
    CompletableFuture<?> clear(Rack owner, Note note) {
        if (note.state() instanceof NoteState.Owner owned && !owned.shared()) {
            return Futures.done();
        }
        return Futures.each(Steps.except(request.order, owner), this::clear)
                .thenCompose(
                        cleared -> note.isOwner() ? mark(owner, note, false) : CompletableFuture.completedFuture(0L));
    }

    /** Any other note is left alone: it may be a newer owner's. */
    private CompletableFuture<Void> clear(Rack rack) {
        return notes.read(rack, Options.WANT_DETAILS).thenCompose(note -> {
            if (!(note.state() instanceof NoteState.Cached cached)) {
                // A hot note has copies of its own, which may outlast it. Any write removes those, even one that cannot
                // match.
                return rack.pool().keepsOrder(request.position)
                        ? Futures.done()
                        : notes.delete(rack, Notes.UNMATCHED_TOKEN).thenRun(() -> {});
            }
            return notes.point(rack, note.cas(), cached.rack(), note.ttlMillis())
                    .thenCompose(cas -> {
                        if (cas != 0) {
                            return Futures.done();
                        }
                        return request.isLate()
                                ? Steps.unavailable("a copy of the key cannot be removed")
                                : clear(rack);
                    });
        });
    }
}
