package dev.larder.routing;

import static java.util.Objects.requireNonNull;

import dev.larder.protocol.ValueSink;
import org.jspecify.annotations.Nullable;

/** The sink of a streamed write while its node's connection is not yet up, and it is unknown what the node speaks. */
public final class PendingSink implements ValueSink {
    private @Nullable ValueSink actual;
    private boolean aborted;
    private boolean committed;
    private Runnable onAbort = () -> {};

    public void onAbort(Runnable action) {
        onAbort = action;
    }

    public boolean isCommitted() {
        return committed;
    }

    public boolean isAborted() {
        return aborted;
    }

    public void become(@Nullable ValueSink sink) {
        actual = sink;
    }

    @Override
    public boolean isReady() {
        return actual != null && actual.isReady();
    }

    @Override
    public void write(byte[] bytes, int offset, int count) {
        requireNonNull(actual).write(bytes, offset, count);
    }

    @Override
    public void commit() {
        committed = true;
        requireNonNull(actual).commit();
    }

    @Override
    public void abort() {
        aborted = true;
        if (actual != null) {
            actual.abort();
        }
        onAbort.run();
    }

    @Override
    public long bufferedBytes() {
        return actual == null ? 0 : actual.bufferedBytes();
    }
}
