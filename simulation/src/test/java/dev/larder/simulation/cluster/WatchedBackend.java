package dev.larder.simulation.cluster;

import dev.larder.net.server.Backend;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSink;
import dev.larder.simulation.checks.History;
import java.util.function.LongConsumer;

/** Tells of each flush, and of each of the clients' values that a node stores. It passes over big ones, which come in pieces. */
record WatchedBackend(Backend store, LongConsumer onStored, Runnable onFlush, Runnable lookForEvictions)
        implements Backend {
    @Override
    public void prepare(Exchange first) {
        store.prepare(first);
    }

    @Override
    public void execute(Exchange exchange) {
        if (exchange.command.op == Op.FLUSH && !exchange.command.mode.flushesPart()) {
            onFlush.run();
        }
        lookForEvictions.run();
        executeAndTell(exchange);
        lookForEvictions.run();
    }

    private void executeAndTell(Exchange exchange) {
        Command command = exchange.command;
        if (command.op == Op.STORE
                && command.value.length == History.VALUE_DIGITS
                && command.key[0] != 'b'
                && Character.isLetter(command.key[0])) {
            long value = Long.parseLong(command.value.toString());
            store.execute(exchange);
            // A command that waits for its copies has its result already. One that is complete is not reused before
            // this returns.
            if (exchange.result.status == Status.OK) {
                onStored.accept(value);
            }
        } else {
            store.execute(exchange);
        }
    }

    @Override
    public void tick() {
        store.tick();
        lookForEvictions.run();
    }

    @Override
    public boolean holdsItems() {
        return true;
    }

    @Override
    public ValueSink open(Exchange exchange) {
        return store.open(exchange);
    }
}
