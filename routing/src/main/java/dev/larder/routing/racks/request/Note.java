package dev.larder.routing.racks.request;

import dev.larder.placement.NoteKeys;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;

/**
 * What a rack, or the directory, knows of a key, as it was read. A note is an item under a key of {@link NoteKeys}.
 *
 * @param ttlMillis {@code Long.MAX_VALUE} for none; only known if it was asked for
 */
public record Note(NoteState state, long cas, long ttlMillis) {
    public static final Note NONE = new Note(new NoteState.None(), 0, 0);

    static Note of(Result read) {
        return read.status != Status.OK
                ? NONE
                : new Note(
                        NoteFormat.read(read.flags, read.value),
                        read.cas,
                        read.ttlMillis == Result.NO_TTL ? Long.MAX_VALUE : read.ttlMillis);
    }

    public boolean isNone() {
        return state instanceof NoteState.None;
    }

    public boolean isClaim() {
        return state instanceof NoteState.Claim;
    }

    public boolean isOwner() {
        return state instanceof NoteState.Owner;
    }

    /** Whether no writer has replaced the earlier note, which may have moved, expired or been replaced by a reader. Both must have their values. */
    public boolean continues(Note earlier, long elapsedMillis) {
        // A memcached counts a TTL in whole seconds.
        boolean expired = isNone() && earlier.ttlMillis <= elapsedMillis + 1000;
        return expired
                || cas == earlier.cas
                || (state.mark() != 0 && state.mark() == earlier.state.mark())
                || (state instanceof NoteState.Cached now
                        && earlier.state instanceof NoteState.Cached then
                        && now.itemCas() != 0
                        && now.itemCas() == then.itemCas());
    }
}
