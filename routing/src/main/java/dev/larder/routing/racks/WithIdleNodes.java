package dev.larder.routing.racks;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.placement.Partition;
import dev.larder.protocol.Command;
import dev.larder.protocol.Result;
import dev.larder.protocol.ValueSink;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.pool.Pool;
import dev.larder.routing.pool.PoolBackend;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Wraps a backend so that it also keeps the stamps on the listed nodes that its scheme does not use. Keeping links to them is what keeps them stamped. */
public record WithIdleNodes(NodesBackend used, PoolBackend idle) implements NodesBackend {
    /** Null if the layout leaves no node unused. */
    public static @Nullable Pool pool(Layout layout, LinkSettings links) {
        return layout.unused().isEmpty() ? null : Pool.of(layout.unused(), Partition::even, links);
    }

    public static NodesBackend of(NodesBackend used, @Nullable Pool idle, Loop loop) {
        return idle == null ? used : new WithIdleNodes(used, new PoolBackend(idle, loop));
    }

    @Override
    public void askAll(Command command, Consumer<List<Result>> then) {
        used.askAll(command, then);
    }

    @Override
    public @Nullable RemoteNode nodeAt(long position) {
        return used.nodeAt(position);
    }

    @Override
    public void prepare(Exchange first) {
        used.prepare(first);
    }

    @Override
    public void execute(Exchange exchange) {
        used.execute(exchange);
    }

    @Override
    public ValueSink open(Exchange exchange) {
        return used.open(exchange);
    }

    @Override
    public void tick() {
        used.tick();
        idle.tick();
    }

    @Override
    public void close() {
        used.close();
        idle.close();
    }
}
