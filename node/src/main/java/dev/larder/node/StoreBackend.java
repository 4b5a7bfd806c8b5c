package dev.larder.node;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Backend;
import dev.larder.net.server.Exchange;
import dev.larder.net.server.Front;
import dev.larder.net.stats.Counters;
import dev.larder.node.backups.Forwarder;
import dev.larder.protocol.KeyChanges;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.ValueSink;
import dev.larder.store.Store;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs one event loop's commands on the store. Every command is complete when {@link #execute} returns. */
final class StoreBackend implements Backend {
    private final Store store;
    private final NodeSettings settings;
    private final Administration administration;
    private final Front front;
    private final Items items;
    private final Reads reads;
    private final Writes writes;
    private final Deletes deletes;
    private final Arithmetic arithmetic;
    private final CopyBatches copies;
    private final Section section;
    private final ScriptCalls scripts;
    private final Loop loop;

    /** Made when it is first needed, as it takes memory. */
    private @Nullable Calls calls;
    /** The hashes of prepared commands, whose items are fetched into the processor's cache all at once. */
    private final long[] upcoming = new long[256];

    private int upcomingCount;

    /** The near caches that wait for a change. */
    private final List<Exchange> polls = new ArrayList<>();

    StoreBackend(
            Store store,
            NodeSettings settings,
            Administration administration,
            Fences fences,
            Forwarder forwarder,
            Front front,
            Loop loop,
            Counters counters) {
        this.store = store;
        this.settings = settings;
        this.administration = administration;
        this.front = front;
        items = new Items(store.newCursor(), loop, counters, fences, forwarder, administration.changes);
        reads = new Reads(items);
        writes = new Writes(items, front.settings().limits());
        deletes = new Deletes(items);
        arithmetic = new Arithmetic(items);
        this.loop = loop;
        section = new Section(store, items, front, this::run);
        scripts = new ScriptCalls(administration.scripts, section, front, loop);
        copies = new CopyBatches(store, items, writes, deletes, front.settings().limits());
    }

    @Override
    public void prepare(Exchange first) {
        for (Exchange exchange = first; exchange != null; exchange = exchange.next()) {
            if (exchange.command.op.hasKey()) {
                exchange.hash = store.hash(exchange.command.key, exchange.command.keyLength);
                if (upcomingCount < upcoming.length) {
                    upcoming[upcomingCount++] = exchange.hash;
                }
            }
        }
    }

    @Override
    public void execute(Exchange exchange) {
        if (upcomingCount > 1) {
            items.cursor.prefetch(upcoming, upcomingCount);
        }
        upcomingCount = 0;
        if (exchange.command.op.isProgram()) {
            executeProgram(exchange);
        } else if (exchange.command.op == Op.CHANGES) {
            polls.add(exchange);
        } else {
            if (exchange.command.mode == Mode.TRACK) {
                items.changes.track(exchange.command);
            }
            run(exchange);
            if (!exchange.command.op.hasKey()) {
                loop.readClock(); // For the log of slow requests. Only these and programs can run for long.
            }
            items.complete(exchange);
        }
    }

    private void executeProgram(Exchange exchange) {
        List<byte[]> written;
        try {
            if (exchange.command.op == Op.CALL) {
                run(exchange);
            } else if (section.open(exchange.command, exchange.result)) {
                section.runAll(exchange.command, exchange.result);
            }
        } finally {
            written = section.isOpen() ? section.close() : null;
        }
        loop.readClock();
        if (written == null) {
            items.complete(exchange);
        } else {
            items.complete(exchange, written);
        }
    }

    private Calls calls() {
        if (calls == null) {
            calls = new Calls(store, items, section, scripts, front.settings().limits(), loop.random);
        }
        return calls;
    }

    private void run(Exchange exchange) {
        switch (exchange.command.op) {
            case CALL -> calls().execute(exchange);
            case SCRIPT -> scripts.manage(exchange.command, exchange.result);
            case GET -> items.run(reads, exchange);
            case STORE, REWRITE -> writes.execute(exchange);
            case DELETE -> items.run(deletes, exchange);
            case ARITHMETIC -> items.run(arithmetic, exchange);
            case COPIES -> copies.execute(exchange.command, exchange.result);
            default -> administration.execute(exchange.command, exchange.result, front, items);
        }
    }

    @Override
    public String whySlow(Exchange exchange) {
        Op op = exchange.command.op;
        return op.hasKey() && !op.isProgram() ? "waited for its backups, or behind a long command" : "ran long";
    }

    @Override
    public void tick() {
        items.forwarder.tick();
        if (!polls.isEmpty()) {
            answerPolls();
        }
    }

    /** Once a tick, so that a busy node tells of many changes in one packet. */
    private void answerPolls() {
        List<Exchange> waiting = List.copyOf(polls);
        polls.clear();
        for (Exchange poll : waiting) {
            if (items.changes.answer(
                    poll.command, poll.result, loop, loop.nowMillis - poll.startMillis < KeyChanges.HEARTBEAT_MILLIS)) {
                poll.startMillis = loop.nowMillis; // It was not slow.
                poll.complete();
            } else {
                polls.add(poll);
            }
        }
    }

    @Override
    public void close() {
        items.forwarder.close();
    }

    @Override
    public ValueSink open(Exchange exchange) {
        long maxBytes = exchange.command.has(Options.STREAMED)
                ? settings.maxStreamBytes(store.limitBytes())
                : front.settings().limits().maxValueBytes(exchange.command.keyLength, 0);
        return new StreamedWrite(items, writes, exchange, maxBytes);
    }

    @Override
    public long roomForArrivingValues() {
        return store.limitBytes() / 8;
    }

    @Override
    public boolean holdsItems() {
        return true;
    }
}
