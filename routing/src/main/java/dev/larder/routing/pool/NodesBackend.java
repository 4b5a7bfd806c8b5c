package dev.larder.routing.pool;

import dev.larder.net.server.Backend;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.ValueSink;
import dev.larder.routing.PendingSink;
import dev.larder.routing.Route;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A backend that is made of nodes. */
public interface NodesBackend extends Backend {
    /** Sends a command without a key to every node, and hands over their results, in order, once all are in. */
    void askAll(Command command, Consumer<List<Result>> then);

    /** The sink is ready once the command has found its node and a connection. */
    @Override
    default ValueSink open(Exchange exchange) {
        var sink = new PendingSink();
        exchange.sink = sink;
        execute(exchange);
        return sink;
    }

    default long positionOf(byte[] key) {
        Exchange probe = Route.own(Op.GET, key, key.length, 0, unsent -> {});
        prepare(probe);
        return probe.hash;
    }

    /** The one node that holds a position, or is giving it away. Null if there is no such node, or no map yet. */
    default @Nullable RemoteNode nodeAt(long position) {
        return null;
    }
}
