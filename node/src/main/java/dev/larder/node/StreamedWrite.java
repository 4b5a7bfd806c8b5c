package dev.larder.node;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.ValueSink;
import dev.larder.store.Upload;
import java.nio.ByteBuffer;
import java.util.List;

/** A write whose bytes go straight into the store's pages. The item changes at the commit, in one step. */
final class StreamedWrite implements ValueSink {
    private final Items items;
    private final Writes writes;
    private final Exchange exchange;
    private final long maxBytes;
    private final Upload upload;

    StreamedWrite(Items items, Writes writes, Exchange exchange, long maxBytes) {
        this.items = items;
        this.writes = writes;
        this.exchange = exchange;
        this.maxBytes = maxBytes;
        upload = items.cursor.beginUpload();
    }

    @Override
    public boolean isReady() {
        return true;
    }

    @Override
    public void write(byte[] bytes, int offset, int count) {
        if (upload.length() + count > maxBytes) {
            items.failForSize(exchange.result);
        } else if (!upload.write(bytes, offset, count, items.now())) {
            items.failForMemory(exchange.result);
        } else {
            return;
        }
        upload.close();
        writes.dropIfRefused(exchange);
        items.changes.changed(exchange.command.key, exchange.command.keyLength);
        items.forwarder.sendUnawaited(exchange.command);
        exchange.complete();
    }

    @Override
    public List<ByteBuffer> space(int count) {
        return upload.length() + count > maxBytes ? List.of() : upload.space(count, items.now());
    }

    @Override
    public void filled(int count) {
        upload.filled(count);
    }

    @Override
    public void commit() {
        writes.commit(exchange, upload.finish(), maxBytes);
        items.complete(exchange);
    }

    @Override
    public void abort() {
        upload.close();
    }
}
