package dev.larder.client;

import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Loop;
import dev.larder.net.runtime.NettyLoop;
import dev.larder.net.runtime.Transport;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.direct.DirectBackend;
import dev.larder.routing.log.RequestLog;
import dev.larder.routing.pool.NodesBackend;
import io.netty.channel.EventLoopGroup;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The client's event loop, and the way of calls from the application's threads onto it. */
final class Engine implements AutoCloseable {
    private static final String CLOSED = "the client is closed";
    private static final AtomicInteger CLIENTS = new AtomicInteger();

    final NodesBackend backend;
    final RequestLog log;
    final @Nullable NearCache near;

    @SuppressWarnings("ThreadLocalUsage") // A page is one client's, and is removed when it closes.
    final ThreadLocal<@Nullable Page> page = new ThreadLocal<>();

    final long timeoutMillis;

    private final int number = CLIENTS.incrementAndGet();
    private final EventLoopGroup group;
    private final Loop loop;
    private final KeyOrder order;
    private final Allowance allowance = new Allowance();
    private final BigReads bigReads = new BigReads(this::start);
    /** A write that is still being gathered for a stock node is on no connection, so closing those does not end it. */
    private final Set<Call> streamedWrites = new HashSet<>();

    private volatile boolean closed;
    private volatile String name = "";

    /** {@code nearBytes} is 0 for no near cache. */
    Engine(Servers servers, boolean direct, long nearBytes) {
        Transport transport = Transport.bestForGuests();
        group = transport.newGroup("larder-client", 1);
        loop = new NettyLoop(group.next(), transport, Clock.SYSTEM, null);
        NodesBackend given = servers.newBackend(loop);
        DirectBackend straight = direct ? new DirectBackend(given, servers.used(), servers.links(), loop) : null;
        backend = straight == null ? given : straight;
        near = straight == null || nearBytes == 0 ? null : new NearCache(nearBytes, loop, straight, servers.links());
        order = new KeyOrder(this::start, !direct);
        log = new RequestLog(servers.links().location());
        timeoutMillis = servers.links().timeoutMillis();
        loop.everyTick(() -> {
            backend.tick();
            if (near != null) {
                near.tick();
            }
            bigReads.advance(loop.nowMillis);
        });
    }

    /** Finding the host's name may take a lookup, so it waits until a log needs it. */
    void learnName() {
        String host;
        try {
            host = InetAddress.getLocalHost().getHostName();
        } catch (UnknownHostException e) {
            host = Objects.requireNonNullElse(System.getenv("HOSTNAME"), "unknown");
        }
        name = host + ":" + ProcessHandle.current().pid() + ":" + number;
    }

    @Override
    public String toString() {
        return name;
    }

    Call submit(Call call) {
        if (near != null && near.answers(call)) {
            call.done.complete(call);
            return call;
        }
        Page marked = page.get();
        if (marked != null) {
            call.page = marked.id;
            marked.began();
            call.done.whenComplete((done, failure) -> marked.ended());
        }
        try {
            allowance.take(call, timeoutMillis);
            if (closed || !run(() -> order.enter(call))) {
                allowance.giveBack(call);
                throw closedFailure();
            }
        } catch (InterruptedException e) {
            call.done.completeExceptionally(interrupted(e));
        } catch (LarderException e) {
            call.done.completeExceptionally(e);
        }
        return call;
    }

    private void start(Call call) {
        if (call.outgoing != null) {
            streamedWrites.add(call);
        }
        call.start(this, backend);
    }

    /** Starts a read again, on a connection of its own. A stream that the application holds does not take turns. */
    void fetchBig(Call read) {
        if (read.opensStream) {
            start(read);
        } else {
            bigReads.enter(read, loop.nowMillis + timeoutMillis);
        }
    }

    /** The call needs its connection no longer. */
    void fetched(Call read) {
        bigReads.leave(read);
    }

    void finished(Call call) {
        if (call.outgoing != null) {
            streamedWrites.remove(call);
        }
        if (near != null) {
            near.received(call);
        }
        allowance.giveBack(call);
        order.leave(call);
    }

    /** Each node's answer to a command without a key, in the order of the pool. */
    CompletableFuture<List<Result>> askAll(Command command) {
        var answers = new CompletableFuture<List<Result>>();
        if (closed
                || !run(() -> backend.askAll(command, results -> {
                    if (near != null && command.op == Op.FLUSH) {
                        near.clear();
                    }
                    answers.complete(results);
                }))) {
            answers.completeExceptionally(closedFailure());
        }
        return answers;
    }

    /** Runs the work on the loop. Returns false if the loop has stopped. */
    boolean run(Runnable work) {
        return loop.execute(work);
    }

    /** A failure is thrown anew, so that its stack is the caller's. */
    static <T> T await(CompletableFuture<T> future) {
        try {
            return future.get();
        } catch (InterruptedException e) {
            future.cancel(false);
            throw interrupted(e);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof LarderException failure) {
                throw new LarderException(failure.reason(), String.valueOf(failure.getMessage()), failure);
            }
            throw new IllegalStateException(e);
        }
    }

    static LarderException interrupted(InterruptedException cause) {
        Thread.currentThread().interrupt();
        return new LarderException(
                LarderException.Reason.INTERRUPTED, "interrupted while waiting for the server", cause);
    }

    static LarderException closedFailure() {
        return new LarderException(LarderException.Reason.UNAVAILABLE, CLOSED, null);
    }

    @Override
    public void close() {
        closed = true;
        run(() -> {
            backend.close();
            if (near != null) {
                near.close();
            }
            bigReads.advance(Long.MAX_VALUE);
            List.copyOf(streamedWrites).forEach(call -> call.exchange.fail(Status.UNAVAILABLE, CLOSED));
        });
        group.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
        log.close();
    }
}
