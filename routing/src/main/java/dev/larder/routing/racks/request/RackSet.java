package dev.larder.routing.racks.request;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.placement.NoteKeys;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.routing.Route;
import dev.larder.routing.pool.SinglePool;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.RemoteNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One event loop's pools, one for each rack and perhaps one for the directory. */
public final class RackSet {
    public final Loop loop;
    public final Layout layout;
    public final LinkSettings links;
    public final RackCounts counts;
    public final RackWatch watch;
    public final List<Rack> racks;
    public final @Nullable Rack directory;

    /** The racks, and then the directory. */
    public final List<Rack> pools;

    /** The place of this process's rack, or -1. */
    public final int ownIndex;

    private boolean closed;

    public RackSet(
            Loop loop,
            Layout layout,
            LinkSettings links,
            RackCounts counts,
            RackWatch watch,
            List<SinglePool> rackPools,
            @Nullable SinglePool directoryPool) {
        this.loop = loop;
        this.layout = layout;
        this.links = links;
        this.counts = counts;
        this.watch = watch;
        List<String> names = List.copyOf(layout.racks().keySet());
        racks = IntStream.range(0, names.size())
                .mapToObj(i -> new Rack(i, names.get(i), rackPools.get(i)))
                .toList();
        directory = directoryPool == null ? null : new Rack(Layout.MAX_RACKS, "the directory", directoryPool);
        pools = Stream.concat(racks.stream(), Stream.ofNullable(directory)).toList();
        ownIndex = layout.ownIndex();
    }

    /** The racks in the order that a key prefers them, which all processes agree on. */
    List<Rack> orderOf(long position) {
        int first = (int) (((position * 0x9E3779B97F4A7C15L) >>> 33) % racks.size());
        var order = new ArrayList<>(racks);
        Collections.rotate(order, -first);
        return order;
    }

    public List<Rack> replicasOf(long position) {
        return orderOf(position).subList(0, layout.settings().replicas());
    }

    public long positionOf(byte[] key) {
        Exchange probe = Route.own(Op.GET, key, key.length, 0, unsent -> {});
        racks.get(0).pool().prepare(probe);
        return probe.hash;
    }

    /** For background work on a key, which counts as a write. */
    public Request ownRequest(byte[] key, long position) {
        Exchange unsent = Route.own(Op.STORE, key, key.length, 0, result -> {});
        unsent.hash = position;
        return new Request(this, unsent);
    }

    public Rack.Standing standing(Rack rack, long position) {
        return watch.standing(rack.pool().nodeAt(position), loop.nowMillis);
    }

    /** One page of a rack's items, without its notes. A rack that is gone has none. */
    public void scan(Rack rack, long from, long items, String style, Consumer<Result> then) {
        if (rack.pool().nodes().stream().allMatch(RemoteNode::isWrittenOff)) {
            then.accept(new Result());
            return;
        }
        var page = new Exchange(done -> {
            done.result.listed = done.result.listed.stream()
                    .filter(item -> !NoteKeys.isNote(item.key(), item.key().length))
                    .toList();
            then.accept(done.result);
        });
        page.command.op = Op.SCAN;
        page.command.number = from;
        page.command.initial = items;
        page.command.text = style;
        rack.pool().execute(page);
    }

    public boolean isClosed() {
        return closed;
    }

    public void close() {
        closed = true;
        pools.forEach(rack -> rack.pool().close());
    }
}
