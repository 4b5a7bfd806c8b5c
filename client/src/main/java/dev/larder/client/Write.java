package dev.larder.client;

import static java.util.Objects.requireNonNull;

import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import java.util.OptionalInt;
import java.util.OptionalLong;

/** Which kind of write to make, and on what condition. Immutable. */
public final class Write {
    /** What came of a write. */
    public enum Outcome {
        STORED,
        /** An add found an item; or a replace, append or prepend found none, or would have made it too large. */
        NOT_STORED,
        /** The item has changed since its token was read. */
        CHANGED,
        /** The item whose token was given is gone. */
        MISSING;

        static Outcome of(Status status) {
            return switch (status) {
                case OK -> STORED;
                case EXISTS -> CHANGED;
                case NOT_FOUND -> MISSING;
                default -> NOT_STORED;
            };
        }
    }

    private final Mode mode;
    private final Ttl ttl;
    private final OptionalLong cas;
    private final OptionalInt flags;

    private Write(Mode mode, Ttl ttl, OptionalLong cas, OptionalInt flags) {
        this.mode = mode;
        this.ttl = requireNonNull(ttl);
        this.cas = cas;
        this.flags = flags;
    }

    private static Write of(Mode mode, Ttl ttl) {
        return new Write(mode, ttl, OptionalLong.empty(), OptionalInt.empty());
    }

    public static Write set(Ttl ttl) {
        return of(Mode.SET, ttl);
    }

    /** Only if there is no item. */
    public static Write add(Ttl ttl) {
        return of(Mode.ADD, ttl);
    }

    /** Only if there is an item. */
    public static Write replace(Ttl ttl) {
        return of(Mode.REPLACE, ttl);
    }

    /** Only if the item still has this {@linkplain Item#cas token}. */
    public static Write ifUnchanged(long cas, Ttl ttl) {
        return new Write(Mode.SET, ttl, OptionalLong.of(cas), OptionalInt.empty());
    }

    /** The item keeps its TTL and flags. */
    public static Write append() {
        return of(Mode.APPEND, Ttl.none());
    }

    public static Write prepend() {
        return of(Mode.PREPEND, Ttl.none());
    }

    /** Stores these flags in place of the codec's. */
    public Write withFlags(int newFlags) {
        return new Write(mode, ttl, cas, OptionalInt.of(newFlags));
    }

    Call toCall(String key, int usualFlags) {
        int options = cas.isPresent()
                ? Options.COMPARE_CAS
                : mode == Mode.SET || mode == Mode.REPLACE ? Options.DROP_IF_REFUSED : 0;
        var call = new Call(Op.STORE, key, options);
        call.command.mode = mode;
        call.command.expiry = ttl.expiry;
        call.command.cas = cas.orElse(0);
        call.command.flags = flags.orElse(usualFlags);
        return call;
    }
}
