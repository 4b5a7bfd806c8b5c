package dev.larder.routing.racks.ownership;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Command;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import dev.larder.routing.racks.request.Note;
import dev.larder.routing.racks.request.Notes;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Selective replication: a key that a rack reads often from afar, and that is seldom written, gets a copy in that
 * rack's note.
 *
 * <p>The reader leaves a placeholder, marks the owner's note as shared, sees that the item is still the version it read,
 * and fills the placeholder if that is untouched. A writer changes the item and then reads the owner's note. So either
 * the reader sees the change, or the writer sees the mark and removes the placeholder or the copy.
 *
 * <p>A copy's value is the item's CAS token (8 bytes), the Unix time in milliseconds until which it may be used (8), its
 * flags (4), and its value.
 */
record LocalCopies(Request request, Notes notes, OwnerLocator locator, Rack near, FarReads farReads) {
    private static final int HEADER_BYTES = 20;
    private static final int MAX_VALUE_BYTES = 16 << 10;

    /** A copy must not outlive its item, even by memcached's coarse clock. */
    private static final long MARGIN_MILLIS = 2000;

    private static final int PLAIN_READ = Options.WANT_VALUE
            | Options.LEASES
            | Options.STRICT
            | Options.SHARED_LINK
            | Options.TTL_BEFORE_TOUCH
            | Options.TTL_BEFORE_VIVIFY;

    /** The result from the near rack's copy, or null. */
    @Nullable
    Result answer(Command read, Note local) {
        Slice copy = local.value();
        if (!local.is(Note.Kind.COPY) || !isPlain(read) || copy.length < HEADER_BYTES) {
            return null;
        }
        var header = ByteBuffer.wrap(copy.array, copy.offset, HEADER_BYTES);
        var result = new Result();
        result.cas = header.getLong();
        if (header.getLong() <= request.set.loop.clock.unixMillis()) {
            return null;
        }
        result.flags = header.getInt();
        result.size = (long) copy.length - HEADER_BYTES;
        result.marks = Result.HAS_VALUE;
        result.value.view(copy.array, copy.offset + HEADER_BYTES, copy.length - HEADER_BYTES);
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
                || local.is(Note.Kind.CLAIM)
                || local.is(Note.Kind.COPY)
                || !farReads.count(request.position, item.cas)
                || local.is(Note.Kind.FILLING)
                || request.isAnyRackChanging()) {
            return;
        }
        var copy = ByteBuffer.allocate(HEADER_BYTES + item.value.length)
                .putLong(item.cas)
                .putLong(0)
                .putInt(item.flags)
                .put(item.value.array, item.value.offset, item.value.length);
        notes.read(near, Notes.WHOLE)
                .thenCompose(now -> now.cas() != local.cas()
                        ? CompletableFuture.completedFuture(0L)
                        : notes.swap(
                                near,
                                now.cas(),
                                Note.Kind.FILLING.flags(owner.index(), false),
                                ttlOfPlaceholder(now),
                                ByteBuffer.allocate(Long.BYTES + Integer.BYTES)
                                        .putLong(copy.getLong(0))
                                        .putInt(now.mark())
                                        .array()))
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
        return replaced.is(Note.Kind.NONE) ? request.leaseMillis() : replaced.ttlMillis();
    }

    private CompletableFuture<Boolean> fill(Rack owner, long placeholder, ByteBuffer copy) {
        return locator.admitCopy(near, owner)
                .thenCompose(admitted -> admitted
                        ? notes.read(owner, Options.WANT_DETAILS)
                        : CompletableFuture.completedFuture(Note.NONE))
                .thenCompose(note -> !note.is(Note.Kind.OWNER)
                        ? CompletableFuture.completedFuture(false)
                        : request.inOrder(owner, () -> mark(owner, note, true), () -> request.peek(owner, 0))
                                .thenCompose(both -> both.first() == 0
                                        ? CompletableFuture.completedFuture(false)
                                        : store(owner, placeholder, copy, both.second(), note.ttlMillis())));
    }

    /** It is written even if it is unchanged, so that a writer's attempt to unmark it fails. */
    private CompletableFuture<Long> mark(Rack owner, Note note, boolean shared) {
        return notes.swap(owner, note.cas(), Note.Kind.OWNER.flags(owner.index(), shared), note.ttlMillis());
    }

    @SuppressWarnings("ByteBufferBackingArray") // It was allocated whole.
    private CompletableFuture<Boolean> store(
            Rack owner, long placeholder, ByteBuffer copy, Result item, long ttlMillis) {
        boolean lasts = item.ttlMillis == Result.NO_TTL || item.ttlMillis > 2 * MARGIN_MILLIS;
        if (item.status != Status.OK
                || item.cas + owner.casOffset() != copy.getLong(0)
                || item.has(Result.STALE | Result.WON | Result.TOKEN_SENT)
                || !lasts) {
            return CompletableFuture.completedFuture(false);
        }
        long nowMillis = request.set.loop.clock.unixMillis();
        copy.putLong(
                Long.BYTES,
                item.ttlMillis == Result.NO_TTL ? Long.MAX_VALUE : nowMillis + item.ttlMillis - MARGIN_MILLIS);
        return notes.swap(near, placeholder, Note.Kind.COPY.flags(owner.index(), false), ttlMillis, copy.array())
                .thenApply(cas -> {
                    request.set.counts.copiesMade.add(cas == 0 ? 0 : 1);
                    return true;
                });
    }

    private void withdraw(Rack owner, long placeholder) {
        notes.read(near, Notes.WHOLE)
                .thenCompose(now -> notes.swap(
                        near,
                        placeholder,
                        Note.Kind.POINTER.flags(owner.index(), false),
                        now.ttlMillis(),
                        Note.valueOf(now.mark())));
    }

    /** Removes all copies after a change, unless the owner's note, which was read after it, says that there are none. */
    CompletableFuture<?> clear(Rack owner, Note note) {
        if (note.is(Note.Kind.OWNER) && !note.shared()) {
            return Futures.done();
        }
        return Futures.each(Steps.except(request.order, owner), this::clear)
                .thenCompose(cleared ->
                        note.is(Note.Kind.OWNER) ? mark(owner, note, false) : CompletableFuture.completedFuture(0L));
    }

    /** Any other note is left alone: it may be a newer owner's. */
    private CompletableFuture<Void> clear(Rack rack) {
        return notes.read(rack, Options.WANT_DETAILS).thenCompose(note -> {
            if (!note.isCopy()) {
                // A hot note has copies of its own, which may outlast it. Any write removes those, even one that cannot
                // match.
                return rack.pool().keepsOrder(request.position)
                        ? Futures.done()
                        : notes.delete(rack, Notes.UNMATCHED_TOKEN).thenRun(() -> {});
            }
            return notes.point(rack, note.cas(), note.rack(), note.ttlMillis()).thenCompose(cas -> {
                if (cas != 0) {
                    return Futures.done();
                }
                return request.isLate() ? Steps.unavailable("a copy of the key cannot be removed") : clear(rack);
            });
        });
    }
}
