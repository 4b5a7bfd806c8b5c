package dev.larder.routing.racks.request;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.placement.NoteKeys;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.routing.Route;
import dev.larder.routing.pool.Presence;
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
    public final Attendance.Source attendance;
    public final List<Rack> racks;
    public final @Nullable Rack directory;

    /** The racks, and then the directory. */
    public final List<Rack> pools;

    /** The place of this process's rack, or -1. */
    public final int ownIndex;

    private final List<Term> earlierTerms = new ArrayList<>();
    private Term term;
    private boolean closed;

    public RackSet(
            Loop loop,
            Layout layout,
            LinkSettings links,
            RackCounts counts,
            Attendance.Source attendance,
            List<SinglePool> rackPools,
            @Nullable SinglePool directoryPool) {
        this.loop = loop;
        this.layout = layout;
        this.links = links;
        this.counts = counts;
        this.attendance = attendance;
        term = new Term(attendance.current());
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
        return racks.get(0).pool().positionOf(key);
    }

    /** For background work on a key, which counts as a write. */
    public Request ownRequest(byte[] key, long position) {
        Exchange unsent = Route.own(Op.STORE, key, key.length, 0, result -> {});
        unsent.hash = position;
        return new Request(this, unsent);
    }

    @SuppressWarnings("ReferenceEquality") // A source gives the same object until something changes.
    Term term() {
        Attendance now = attendance.current();
        if (now != term.attendance) {
            earlierTerms.add(term);
            term = new Term(now);
        }
        return term;
    }

    /** Ends the earlier terms that have drained, and returns whether that is all of them. */
    public boolean hasOneTerm() {
        term();
        earlierTerms.forEach(earlier -> earlier.over |= earlier.users == 0);
        earlierTerms.removeIf(earlier -> earlier.over);
        return earlierTerms.isEmpty();
    }

    /** Why nothing may be done now, or null. */
    public @Nullable String objection() {
        return term().objection(loop.nowMillis);
    }

    public Presence presence(Rack rack, @Nullable RemoteNode node) {
        return term().attendance.of(rack, node);
    }

    /** Whether that is the presence of all the rack's nodes. */
    public boolean isWholly(Presence presence, Rack rack) {
        return rack.pool().nodes().stream().allMatch(node -> presence(rack, node) == presence);
    }

    /** One page of a rack's items, without its notes. A rack that is out has none. */
    public void scan(Rack rack, long from, long items, String style, Consumer<Result> then) {
        if (isWholly(Presence.OUT, rack)) {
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
