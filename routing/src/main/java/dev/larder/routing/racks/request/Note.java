package dev.larder.routing.racks.request;

import dev.larder.placement.NoteKeys;
import dev.larder.protocol.Result;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * What a rack, or the directory, knows of a key. A note is an item under a key of {@link NoteKeys}, and its flags are:
 *
 * <pre>
 * bits 0-5  a rack's place among the racks' names
 * bit  6    shared
 * bits 7-9  the kind's code
 * </pre>
 * Its value is a <i>mark</i> of 4 random bytes, by which the note is known after a move has changed its CAS token. A reader's placeholder has the CAS token of the item that it is for (8 bytes), and then the mark of the note that it replaced. A copy also begins with that token. A note may have no mark.
 *
 * @param shared on an owner's note, that other racks may have copies; on the directory's, that any rack may have a
 *     note that counts
 * @param ttlMillis {@code Long.MAX_VALUE} for none; only known if it was asked for
 */
public record Note(Kind kind, int rack, boolean shared, long cas, long ttlMillis, Slice value) {
    public enum Kind {
        NONE(0),
        /** The rack that it names was the owner, or about to be. */
        POINTER(1),
        /** A writer is making this rack the owner. */
        CLAIM(2),
        /** The item under the user's key in this rack is the key's value. Without this note it is litter. */
        OWNER(3),
        /** A pointer, whose place a reader holds for a copy. */
        FILLING(4),
        /** A pointer, with a {@linkplain LocalCopies copy} as its value. */
        COPY(5),
        /** Under replicated: a writer has the key to itself. */
        LOCK(6);

        private final int code;

        Kind(int code) {
            this.code = code;
        }

        public int flags(int rack, boolean shared) {
            return (code << 7) | (shared ? 1 << 6 : 0) | rack;
        }
    }

    public static final Note NONE = new Note(Kind.NONE, 0, false, 0, 0, new Slice());

    private static final int MARK_OF_NONE = 2;
    private static final List<Kind> KINDS = List.of(Kind.values());

    static Note of(Result read) {
        if (read.status != Status.OK) {
            return NONE;
        }
        Kind kind = Kind.NONE;
        for (Kind known : KINDS) {
            kind = known.code == read.flags >>> 7 ? known : kind;
        }
        long ttlMillis = read.ttlMillis == Result.NO_TTL ? Long.MAX_VALUE : read.ttlMillis;
        return new Note(kind, read.flags & 63, (read.flags & 64) != 0, read.cas, ttlMillis, read.value);
    }

    public boolean is(Kind wanted) {
        return kind == wanted;
    }

    public boolean points() {
        return kind == Kind.POINTER || isCopy();
    }

    public boolean isCopy() {
        return kind == Kind.FILLING || kind == Kind.COPY;
    }

    /** 0 if it has none. */
    public int mark() {
        int at = kind == Kind.FILLING ? Long.BYTES : 0;
        return kind == Kind.NONE
                ? MARK_OF_NONE
                : kind == Kind.COPY || value.length < at + Integer.BYTES ? 0 : bytes().getInt(value.offset + at);
    }

    private long copiedCas() {
        return isCopy() && value.length >= Long.BYTES ? bytes().getLong(value.offset) : 0;
    }

    private ByteBuffer bytes() {
        return ByteBuffer.wrap(value.array);
    }

    /** Whether no writer has replaced the earlier note, which may have moved, expired or been replaced by a reader. Both must have their values. */
    public boolean continues(Note earlier, long elapsedMillis) {
        // A memcached counts a TTL in whole seconds.
        boolean expired = kind == Kind.NONE && earlier.ttlMillis <= elapsedMillis + 1000;
        return expired
                || cas == earlier.cas
                || (mark() != 0 && mark() == earlier.mark())
                || (copiedCas() != 0 && copiedCas() == earlier.copiedCas());
    }

    public static byte[] valueOf(int mark) {
        return ByteBuffer.allocate(Integer.BYTES).putInt(mark).array();
    }
}
