package dev.larder.routing.link;

import static java.util.Objects.requireNonNull;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.routing.PendingSink;
import dev.larder.routing.bulk.BulkTransfers;
import dev.larder.routing.link.memcached.MemcachedCopies;
import dev.larder.routing.link.memcached.MemcachedScan;
import dev.larder.routing.link.memcached.MemcachedSteps;
import dev.larder.routing.link.memcached.MemcachedUpload;
import dev.larder.routing.remote.Link;

/** Sends a command whose turn has come in the way that it needs: on the shared connection, on its own, or in several steps. */
final class Transmitter {
    private final Link link;
    private final BulkTransfers transfers;
    private final Stamps stamps;
    private final MemcachedCopies copies;

    Transmitter(Link link, BulkTransfers transfers, Stamps stamps) {
        this.stamps = stamps;
        this.link = link;
        this.transfers = transfers;
        copies = new MemcachedCopies(link);
    }

    void transmit(LinkState.Open open, Exchange exchange) {
        exchange.transmitted = true;
        Command command = exchange.command;
        NodeCodec codec = open.connection().codec;
        open.invalidator().sendDue();
        if (codec instanceof MemcachedCodec memcached && memcached.isTooLarge(command)) {
            command.options |= Options.OVERSIZED;
            command.value.length = 0;
        }
        String objection = codec.objection(command);
        if (objection != null) {
            exchange.fail(Status.CLIENT_ERROR, objection);
        } else if (command.deadlineMillis != 0 && command.deadlineMillis <= link.loop.nowMillis) {
            link.refuse(exchange, "the write's deadline passed before it could be sent");
        } else if (command.op == Op.FLUSH && open.flushes() != null) {
            open.flushes().run(exchange);
        } else if (open.isMemcached() && MemcachedCopies.isCopy(command)) {
            copies.add(exchange);
        } else if (command.has(Options.STREAMED)) {
            stream(codec, exchange, (PendingSink) requireNonNull(exchange.sink));
        } else if (codec.canEncode(command) && (exchange.expectsBulk || command.isBulky())) {
            transfers.start(exchange);
        } else if (codec.canEncode(command)) {
            write(open, exchange);
        } else if (command.op == Op.SCAN) {
            new MemcachedScan(link, exchange).start();
        } else {
            exchange.exclusive = true;
            command.detach();
            new MemcachedSteps(link, exchange).start();
        }
    }

    private void stream(NodeCodec codec, Exchange exchange, PendingSink sink) {
        if (sink.isAborted()) {
            return;
        }
        if (codec instanceof MemcachedCodec memcached) {
            sink.become(new MemcachedUpload(link, exchange, memcached.traits().limits()));
            exchange.wake();
        } else {
            sink.become(transfers.start(exchange));
        }
    }

    void write(LinkState.Open open, Exchange exchange) {
        open.connection().send(exchange);
        if (exchange.command.op == Op.FLUSH && !exchange.command.mode.flushesPart()) {
            stamps.flushed();
        }
    }
}
