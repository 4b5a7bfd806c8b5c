package dev.larder.net.server;

import dev.larder.net.runtime.CoalescingPolicy;
import dev.larder.net.runtime.Loop;
import dev.larder.net.runtime.NettyLoop;
import dev.larder.net.runtime.Transport;
import dev.larder.net.security.ServerTls;
import dev.larder.net.socket.ChannelSocket;
import dev.larder.net.socket.StreamSocket;
import dev.larder.net.socket.UringDriver;
import dev.larder.net.stats.Counter;
import dev.larder.net.stats.Counters;
import dev.larder.protocol.Output;
import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.handler.ssl.SslHandler;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The part of a {@link Front} that one event loop runs: its connections, its backend and what they share. */
public final class Worker {
    private static final int MAX_SPARE_EXCHANGES = 4096;
    private static final int IDLE_CHECK_MILLIS = 500;

    public final Front front;
    public final Loop loop;
    public final Counters counters = new Counters();

    final Output output = new Output(3 * Loop.SCRATCH_BYTES);
    final Backend backend;
    final ReplyGathering gathering;
    /** Null unless the loop coalesces. */
    final @Nullable CoalescingPolicy coalescing;

    final Set<Connection> connections = ConcurrentHashMap.newKeySet();
    /** Connections that hold more than their allowance, or wait for the budget. */
    final Set<Connection> watched = new LinkedHashSet<>();

    private @Nullable Exchange spare;
    private int spareCount;

    private long nextIdleCheckMillis;

    Worker(Front front, Loop loop, Front.BackendFactory backends) {
        coalescing = loop.coalescing();
        this.front = front;
        this.loop = loop;
        gathering = new ReplyGathering(loop);
        loop.arrays.mayAlsoKeep(
                () -> front.budget.unusedBytes() / front.settings().threads());
        backend = backends.create(front, loop, counters);
    }

    /** Only for a front with threads of its own. */
    EventLoop executor() {
        return ((NettyLoop) loop).executor;
    }

    /** For a channel that is registered with this loop. */
    void serve(Channel channel, Protocols protocols, @Nullable ServerTls tls) {
        serve(channel, protocols, () -> {
            if (tls != null) {
                SslHandler handler = tls.newHandler(channel);
                handler.handshakeFuture().addListener(handshake -> {
                    if (!handshake.isSuccess()) {
                        counters.count(Counter.SSL_HANDSHAKE_ERRORS);
                    }
                });
                channel.pipeline().addLast(handler);
            }
            return new ChannelSocket(channel);
        });
    }

    /** For a channel that a {@link UringDriver} can adopt. */
    void adopt(Channel accepted, Protocols protocols) {
        serve(accepted, protocols, () -> {
            UringDriver driver = ((NettyLoop) loop).driver();
            driver.readFreelyWhile(front.budget::isPlentiful);
            return driver.adopt(accepted);
        });
    }

    private void serve(Channel accepted, Protocols protocols, Supplier<StreamSocket> setUp) {
        StreamSocket socket;
        try {
            Transport.configure(accepted);
            socket = setUp.get();
        } catch (RuntimeException | Error e) {
            LoggerFactory.getLogger(Worker.class).warn("cannot take a connection: {}", e.toString());
            front.connectionCount.decrementAndGet();
            if (accepted.isRegistered()) {
                accepted.close();
            } else {
                accepted.unsafe().closeForcibly();
            }
            return;
        }
        serve(socket, protocols);
    }

    void serve(StreamSocket socket, Protocols protocols) {
        var connection = new Connection(this, socket, protocols);
        connections.add(connection);
        socket.start(connection);
    }

    void remove(Connection closed) {
        watched.remove(closed);
        connections.remove(closed);
        front.connectionCount.decrementAndGet();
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

    /** Returns whether all are closed, and have let go of what they held. */
    boolean closeConnections() {
        connections.forEach(connection -> connection.socket.close());
        return connections.isEmpty();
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
        exchange.heldUntilMillis = 0;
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
