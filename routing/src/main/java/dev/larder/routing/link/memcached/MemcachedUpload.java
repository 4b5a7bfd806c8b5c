package dev.larder.routing.link.memcached;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.ValueSink;
import dev.larder.protocol.WireLimits;
import dev.larder.routing.remote.Link;

/** A streamed write for a stock memcached, which must know a value's length first: gathered, then sent as one. */
public final class MemcachedUpload implements ValueSink {
    private final Link link;
    private final Exchange exchange;
    private final Output gathered = new Output(1 << 10);
    private final WireLimits limits;
    private boolean sent;

    public MemcachedUpload(Link link, Exchange exchange, WireLimits limits) {
        this.link = link;
        this.exchange = exchange;
        this.limits = limits;
    }

    @Override
    public boolean isReady() {
        return !sent;
    }

    @Override
    public void write(byte[] bytes, int offset, int count) {
        Command command = exchange.command;
        if (limits.fits(command.keyLength, command.flags, (long) gathered.length + count)) {
            gathered.put(bytes, offset, count);
        } else {
            gathered.clear();
            send(Options.OVERSIZED);
        }
    }

    @Override
    public void commit() {
        send(0);
    }

    private void send(int options) {
        sent = true;
        var whole = new Exchange(done -> {
            exchange.result.copyFrom(done.result);
            exchange.complete();
        });
        whole.command.copyFrom(exchange.command);
        whole.command.options = (exchange.command.options & ~Options.STREAMED) | options;
        whole.command.value.view(gathered.data, 0, gathered.length);
        whole.lateDeadline = exchange.lateDeadline;
        link.sendStep(whole);
    }

    @Override
    public void abort() {
        sent = true;
    }

    @Override
    public long bufferedBytes() {
        return gathered.data.length;
    }
}
