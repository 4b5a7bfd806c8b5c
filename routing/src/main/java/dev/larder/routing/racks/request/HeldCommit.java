package dev.larder.routing.racks.request;

import dev.larder.protocol.ValueSink;
import java.util.concurrent.CompletableFuture;

/** Passes a stream on, but leaves its commit to whoever waits on the future. */
public record HeldCommit(ValueSink sink, CompletableFuture<ValueSink> committed) implements ValueSink {
    @Override
    public boolean isReady() {
        return sink.isReady();
    }

    @Override
    public void write(byte[] bytes, int offset, int count) {
        sink.write(bytes, offset, count);
    }

    @Override
    public void commit() {
        committed.complete(sink);
    }

    @Override
    public void abort() {
        sink.abort();
    }

    @Override
    public long bufferedBytes() {
        return sink.bufferedBytes();
    }
}
