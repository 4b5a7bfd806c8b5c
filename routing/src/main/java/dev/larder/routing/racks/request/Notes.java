package dev.larder.routing.racks.request;

import dev.larder.placement.NoteKeys;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.PrefixFlush;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.remote.RemoteNode;
import java.util.concurrent.CompletableFuture;

/** Reads and writes the notes of one key that serve one purpose. */
public final class Notes {
    public static final char IN_RACKS = 'r';
    public static final char IN_DIRECTORY = 'd';
    public static final char LOCKS = 'l';

    /** Reads a note with its TTL and value, and never from a hot copy. */
    public static final int WHOLE = Options.WANT_DETAILS | Options.WANT_VALUE;

    /** No node counts this far. */
    public static final long UNMATCHED_TOKEN = Long.MAX_VALUE;

    private final Request request;
    private final byte[] key;
    private final int stepOptions;

    public Notes(Request request, char purpose) {
        this.request = request;
        stepOptions = purpose == LOCKS ? Options.KEEP_IF_FAILED : 0;
        key = NoteKeys.of(purpose, request.position, request.command.key, request.command.keyLength);
    }

    /** Turns every local copy, and every placeholder for one, into a pointer. Under snoop the rack has no other. */
    public static Command flushOfCopies() {
        Command flush = PrefixFlush.of(NoteKeys.prefix(IN_RACKS));
        flush.flags = NoteFormat.CACHED;
        return flush;
    }

    /** {@code options} may ask for the TTL and the value. */
    public CompletableFuture<Note> read(Rack rack, int options) {
        return request.ask(rack, step(Op.GET, options)).thenApply(found -> {
            if (found.status == Status.OK && found.cas == 0) {
                throw withoutCas(rack);
            }
            return Note.of(found);
        });
    }

    /** Replaces whatever note the rack has with a pointer. */
    public CompletableFuture<Result> redirect(Rack rack, Rack to, long ttlMillis) {
        Command write = store(rack, new NoteState.Pointer(to.index(), false, newMark()), ttlMillis);
        write.options = Options.DROP_IF_REFUSED;
        // A node that has no room for the note must at least lose the old one.
        return request.ask(rack, write)
                .thenCompose(
                        stored -> stored.status.isError() ? delete(rack) : CompletableFuture.completedFuture(stored));
    }

    /** Writes the note if it is still the one with this token, or still absent for 0. Gives the new token, or 0. */
    public CompletableFuture<Long> swap(Rack rack, long cas, NoteState next, long ttlMillis) {
        Command swap = store(rack, next, ttlMillis);
        swap.mode = cas == 0 ? Mode.ADD : Mode.SET;
        swap.options |= cas == 0 ? 0 : Options.COMPARE_CAS;
        swap.cas = cas;

        return request.ask(rack, swap).thenApply(stored -> {
            if (stored.status.isError()) {
                throw new Steps.Unavailable("rack " + rack.name() + " has no room for a note");
            }
            if (stored.status == Status.OK && stored.cas == 0) {
                throw withoutCas(rack);
            }
            return stored.status == Status.OK ? stored.cas : 0;
        });
    }

    /** Like {@link #swap}, for a pointer with a new mark. */
    public CompletableFuture<Long> point(Rack rack, long cas, int toIndex, long ttlMillis) {
        return swap(rack, cas, new NoteState.Pointer(toIndex, false, newMark()), ttlMillis);
    }

    public int newMark() {
        return request.set.loop.random.nextInt() | 1;
    }

    public CompletableFuture<Result> delete(Rack rack) {
        return request.ask(rack, step(Op.DELETE, 0));
    }

    public CompletableFuture<Result> delete(Rack rack, long cas) {
        Command delete = step(Op.DELETE, Options.COMPARE_CAS);
        delete.cas = cas;
        return request.ask(rack, delete);
    }

    public CompletableFuture<Result> touch(Rack rack, long ttlMillis) {
        Command touch = step(Op.GET, Options.TOUCH);
        touch.expiry = expiry(rack, ttlMillis);
        return request.ask(rack, touch);
    }

    private Command store(Rack rack, NoteState state, long ttlMillis) {
        Command store = step(Op.STORE, 0);
        NoteFormat.write(state, store);
        store.expiry = expiry(rack, ttlMillis);
        return store;
    }

    private Command step(Op op, int options) {
        return Steps.step(op, options | stepOptions, key, key.length);
    }

    private long expiry(Rack rack, long ttlMillis) {
        RemoteNode node = rack.pool().nodeAt(request.position);
        return ttlMillis == Long.MAX_VALUE || node == null
                ? Expiry.NEVER
                : node.expiryOfCopy(ttlMillis, ttlMillis, request.set.loop.clock.unixMillis());
    }

    private static Steps.Unavailable withoutCas(Rack rack) {
        return new Steps.Unavailable("this scheme needs CAS, which a node of rack " + rack.name() + " has turned off");
    }
}
