package dev.larder.routing.racks.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Slice;
import java.nio.ByteBuffer;

/**
 * A {@link NoteState} as an item in a node. Its flags and its value are:
 *
 * <pre>
 * bits 0-5  the rack
 * bit  6    shared
 * bits 7-9  the kind    value, with each field's length in bytes
 *           1 pointer   mark (4), or nothing
 *           2 claim     mark (4), or nothing
 *           3 owner     nothing
 *           4 filling   the item's CAS token (8), and a mark (4) or nothing
 *           5 copy      the item's CAS token (8), the end of its use (8), its flags (4), its value
 *           6 lock      the nonce
 * </pre>
 */
final class NoteFormat {
    private static final int FLUSHED_FILLING = 0;
    private static final int POINTER = 1;
    private static final int CLAIM = 2;
    private static final int OWNER = 3;
    private static final int FILLING = 4;
    private static final int COPY = 5;
    private static final int LOCK = 6;
    private static final int KIND_SHIFT = 7;
    private static final int SHARED = 1 << 6;
    private static final int COPY_HEADER_BYTES = 20;

    /**
     * The bit that a placeholder and a copy have in their flags, and no other note but a lock. Without it, either reads as a
     * pointer.
     */
    static final int CACHED = FILLING << KIND_SHIFT;

    private NoteFormat() {}

    /** A number that the value lacks is 0. A kind that this version does not know counts as no note. */
    static NoteState read(int flags, Slice value) {
        int rack = flags & (SHARED - 1);
        boolean shared = (flags & SHARED) != 0;
        var bytes = ByteBuffer.wrap(value.array, value.offset, value.length);
        return switch (flags >>> KIND_SHIFT) {
            case POINTER, FLUSHED_FILLING -> new NoteState.Pointer(rack, shared, nextInt(bytes));
            case CLAIM -> new NoteState.Claim(rack, nextInt(bytes));
            case OWNER -> new NoteState.Owner(rack, shared);
            case FILLING -> new NoteState.Filling(rack, nextLong(bytes), nextInt(bytes));
            case COPY -> new NoteState.Copy(rack, nextLong(bytes), nextLong(bytes), nextInt(bytes), rest(value, bytes));
            case LOCK -> new NoteState.Lock(new String(value.array, value.offset, value.length, ISO_8859_1));
            default -> new NoteState.None();
        };
    }

    private static int nextInt(ByteBuffer bytes) {
        return bytes.remaining() < Integer.BYTES ? 0 : bytes.getInt();
    }

    private static long nextLong(ByteBuffer bytes) {
        return bytes.remaining() < Long.BYTES ? 0 : bytes.getLong();
    }

    private static Slice rest(Slice value, ByteBuffer unread) {
        var rest = new Slice();
        rest.view(value.array, unread.position(), unread.remaining());
        return rest;
    }

    /** Gives the command the flags and the value of this state. */
    static void write(NoteState state, Command store) {
        if (state instanceof NoteState.Pointer pointer) {
            put(store, flags(POINTER, pointer.rack(), pointer.shared()), mark(pointer));
        } else if (state instanceof NoteState.Claim claim) {
            put(store, flags(CLAIM, claim.rack(), false), mark(claim));
        } else if (state instanceof NoteState.Owner owner) {
            put(store, flags(OWNER, owner.rack(), owner.shared()), new byte[0]);
        } else if (state instanceof NoteState.Filling filling) {
            put(
                    store,
                    flags(FILLING, filling.rack(), false),
                    ByteBuffer.allocate(Long.BYTES + Integer.BYTES)
                            .putLong(filling.itemCas())
                            .putInt(filling.mark())
                            .array());
        } else if (state instanceof NoteState.Copy copy) {
            put(
                    store,
                    flags(COPY, copy.rack(), false),
                    ByteBuffer.allocate(COPY_HEADER_BYTES + copy.value().length)
                            .putLong(copy.itemCas())
                            .putLong(copy.untilMillis())
                            .putInt(copy.itemFlags())
                            .put(copy.value().array, copy.value().offset, copy.value().length)
                            .array());
        } else if (state instanceof NoteState.Lock lock) {
            put(store, flags(LOCK, 0, false), lock.nonce().getBytes(ISO_8859_1));
        } else {
            throw new IllegalArgumentException("a note is removed by deleting it");
        }
    }

    private static int flags(int kind, int rack, boolean shared) {
        return (kind << KIND_SHIFT) | (shared ? SHARED : 0) | rack;
    }

    private static byte[] mark(NoteState state) {
        return state.mark() == 0
                ? new byte[0]
                : ByteBuffer.allocate(Integer.BYTES).putInt(state.mark()).array();
    }

    private static void put(Command store, int flags, byte[] value) {
        store.flags = flags;
        store.value.view(value);
    }
}
