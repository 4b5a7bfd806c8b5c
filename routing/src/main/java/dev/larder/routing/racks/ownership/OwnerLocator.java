package dev.larder.routing.racks.ownership;

import dev.larder.routing.racks.request.Note;
import dev.larder.routing.racks.request.Rack;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** How the racks learn who owns a key: the one thing in which snoop and directory differ. */
sealed interface OwnerLocator permits Snooping, Directory {
    /** Whether a rack without a note may take the key to be absent. */
    boolean tellsEveryRack();

    /** The rack that a local note sends a reader to first, or null. */
    @Nullable
    Rack hint(Note local);

    /** The one note that all racks consult when they know no better. Swapping it decides who creates a key. */
    CompletableFuture<Note> readHome();

    /** The rack whose own note is the home note, or null. */
    @Nullable
    Rack homeRack();

    /** With the taker's claim in place, ends every other ownership and copy. {@code before} is the note it replaced. */
    CompletableFuture<?> takeOver(Rack taker, Note before, long ttlMillis);

    /** The same for a key without an owner, but only if the home note is still this. Gives false if it is not. */
    CompletableFuture<Boolean> takeVacant(Rack taker, Note home, long ttlMillis);

    /** With a reader's placeholder in place, sees to it that the next change of owner removes it, or gives false. */
    CompletableFuture<Boolean> admitCopy(Rack reader, Rack owner);

    /** Gives the notes that lead to the owner a new TTL. */
    CompletableFuture<?> retime(Rack owner, long ttlMillis);
}
