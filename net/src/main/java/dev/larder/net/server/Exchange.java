package dev.larder.net.server;

import dev.larder.protocol.Command;
import dev.larder.protocol.Listed;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSink;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** A command on its way, and the place for its result. It stays on one thread from start to end. */
public final class Exchange {
    /** Whoever waits for the result. */
    public interface Owner {
        void completed(Exchange exchange);

        /** The exchange's sink takes more, or its source has more. */
        default void progressed(Exchange exchange) {}

        /** Whether it reads no byte of a value, or else knows of {@link ValueGap}s. */
        default boolean takesGap() {
            return false;
        }

        /** Commands on one key keep their order if their senders are the same object. Its string is its name. */
        default Object sender() {
            return this;
        }
    }

    public final Command command = new Command();
    public final Result result = new Result();

    /** Of the key, from {@link Backend#prepare}. */
    public long hash;
    /** Set by a backend to hold the connection's later commands back until this one is complete. */
    public boolean exclusive;
    /** Set by the owner after {@link Status#BULKY}, before it has the command executed again. */
    public boolean expectsBulk;
    /** For the backend's own queue. */
    public @Nullable Exchange nextInBackend;

    public long sentAtMillis;

    /** Set when a link hands the command to a connection. Whoever wants to know clears it before sending. */
    public boolean transmitted;

    /** When its turn came. */
    public long startMillis;
    /** Until when a backend may keep the command waiting for its key to get a new owner, or 0. */
    public long heldUntilMillis;

    /** The backend's sink for a streamed value. */
    public @Nullable ValueSink sink;

    /** Sees the next completion in place of the owner, and completes the exchange again to pass it on. */
    public @Nullable Owner observer;
    /** Sees the result once, just before the owner does. */
    public @Nullable Consumer<Exchange> witness;

    /** If set, it gives a further deadline when a big value has been sent to its end. */
    public @Nullable LongSupplier lateDeadline;

    /** For the witness. */
    public long startNanos;

    /** For a scan: a node that can only list all its items at once hands them to this, and gives an empty last page. */
    public @Nullable Consumer<Listed> wholeListing;

    Owner owner;

    @Nullable
    Exchange next;

    @Nullable
    ValueGap gap;

    boolean done;
    /** The value was let go, and is to be read again when its turn comes. */
    boolean deferred;

    /** What the pipeline has counted for this exchange: against its window, and as a copy that waits. */
    int chargedBytes;

    int copiedBytes;

    /** The pool's array that the result's value waits in. */
    byte @Nullable [] lentArray;

    public Exchange(Owner owner) {
        this.owner = owner;
    }

    /** The next command of the same batch. */
    public @Nullable Exchange next() {
        return next;
    }

    /** Hands the result to the owner, who takes a copy of its value if it must wait. */
    public void complete() {
        Owner first = observer;
        observer = null;
        if (first == null && witness != null) {
            witness.accept(this);
            witness = null;
        }
        (first == null ? owner : first).completed(this);
    }

    /** Whether the result's value may have a gap. */
    public boolean takesGap() {
        return owner.takesGap() && (observer == null || observer.takesGap());
    }

    public void complete(ValueGap inValue) {
        if (takesGap()) {
            gap = inValue;
        } else {
            inValue.copyInto(result.value.array);
        }
        try {
            complete();
        } finally {
            gap = null;
        }
    }

    public Object sender() {
        return owner.sender();
    }

    public void wake() {
        owner.progressed(this);
    }

    public void fail(Status status, String message) {
        result.fail(status, message);
        complete();
    }
}
