package dev.larder.routing.racks.request;

import dev.larder.protocol.Slice;

/** What a rack's {@link Note} says about who owns a key. A rack is named by its place among the racks' names. */
public sealed interface NoteState {
    /**
     * A random number by which a note is known after a move has changed its CAS token. It is 0 if the note has none, or
     * was read without its value.
     */
    default int mark() {
        return 0;
    }

    /** The rack knows nothing of the key. */
    record None() implements NoteState {
        /** Random marks are odd. A reader that leaves a placeholder here passes this one on. */
        @Override
        public int mark() {
            return 2;
        }
    }

    /** A writer is making this rack the owner. */
    record Claim(int rack, int mark) implements NoteState {}

    /**
     * The item under the user's key in this rack is the key's value. Without this note it is litter.
     *
     * @param shared whether other racks may have copies
     */
    record Owner(int rack, boolean shared) implements NoteState {}

    /** Under replicated, the writer with this nonce has the key to itself. */
    record Lock(String nonce) implements NoteState {}

    /** Another rack was the owner, or was about to be. */
    sealed interface Elsewhere extends NoteState {
        int rack();
    }

    /** A directory's entry is a pointer too. If it is {@code shared}, any rack may have a note that counts. */
    record Pointer(int rack, boolean shared, int mark) implements Elsewhere {}

    /** A reader keeps, or is about to keep, one version of the owner's item in this note. */
    sealed interface Cached extends Elsewhere {
        /** The item's CAS token, or 0 if the note was read without its value. */
        long itemCas();
    }

    /** A reader holds the place for a copy. It keeps the mark of the note that it has replaced. */
    record Filling(int rack, long itemCas, int mark) implements Cached {}

    /** Reads in this rack are answered from here, until the Unix time {@code untilMillis}. */
    record Copy(int rack, long itemCas, long untilMillis, int itemFlags, Slice value) implements Cached {}
}
