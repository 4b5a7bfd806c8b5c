package dev.larder.net;

import dev.larder.protocol.Output;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The part of a {@link Front} that one event loop runs: its connections, its backend and what they share. */
public final class Worker {
    private static final int MAX_SPARE_EXCHANGES = 4096;
    private static final int IDLE_CHECK_MILLIS = 500;

    public final Front front;
    public final Loop loop;
    public final Counters counters = new Counters();

    final Output output = new Output(3 * Loop.SCRATCH_BYTES);
    final Backend backend;
    final Set<Connection> connections = ConcurrentHashMap.newKeySet();
    /** Connections that hold more than their allowance, or wait for the budget. */
    final Set<Connection> watched = new HashSet<>();

    private @Nullable Exchange spare;
    private int spareCount;
    private long nextIdleCheckMillis;

    Worker(Front front, Loop loop, Front.BackendFactory backends) {
        this.front = front;
        this.loop = loop;
        backend = backends.create(front, loop, counters);
    }

    void tick() {
        backend.tick();
        int idleSeconds = front.settings().idleSeconds();
        if (idleSeconds > 0 && loop.nowMillis >= nextIdleCheckMillis) {
            nextIdleCheckMillis = loop.nowMillis + IDLE_CHECK_MILLIS;
            connections.forEach(connection -> connection.closeIfIdleSince(loop.nowMillis - idleSeconds * 1000L));
        }
        if (!watched.isEmpty()) {
            List.copyOf(watched).forEach(Connection::reviewBuffers);
        }
    }

    /** Returns whether all have finished. */
    boolean finishConnections() {
        boolean all = true;
        for (Connection connection : connections) {
            all &= connection.finish();
        }
        return all;
    }

    Exchange takeExchange(Exchange.Owner owner) {
        Exchange exchange = spare;
        if (exchange == null) {
            return new Exchange(owner);
        }
        spare = exchange.next;
        spareCount--;
        exchange.next = null;
        exchange.owner = owner;
        return exchange;
    }

    void recycle(Exchange exchange) {
        exchange.command.reset();
        exchange.result.reset();
        exchange.exclusive = false;
        exchange.expectsBulk = false;
        exchange.sink = null;
        exchange.done = false;
        exchange.deferred = false;
        exchange.copiedBytes = 0;
        if (spareCount < MAX_SPARE_EXCHANGES) {
            exchange.next = spare;
            spare = exchange;
            spareCount++;
        }
    }
}
