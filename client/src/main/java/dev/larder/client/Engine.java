package dev.larder.client;

import dev.larder.net.Clock;
import dev.larder.net.Loop;
import dev.larder.net.Transport;
import dev.larder.protocol.Command;
import dev.larder.protocol.Result;
import dev.larder.routing.Pool;
import dev.larder.routing.PoolBackend;
import io.netty.channel.EventLoopGroup;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** The client's event loop, and the way of calls from the application's threads onto it. */
final class Engine implements AutoCloseable {
    /** Callers wait when this much is outstanding. A call weighs its value and a fixed amount. */
    private static final int MAX_OUTSTANDING_BYTES = 16 << 20;

    private static final int CALL_BYTES = 2 << 10;

    final PoolBackend backend;
    final long timeoutMillis;

    private final EventLoopGroup group;
    private final Loop loop;
    private final KeyOrder order = new KeyOrder(this::start);
    private final Semaphore room = new Semaphore(MAX_OUTSTANDING_BYTES);
    private volatile boolean closed;

    Engine(Pool pool) {
        Transport transport = Transport.best();
        group = transport.newGroup("larder-client", 1);
        loop = new Loop(group.next(), transport, Clock.SYSTEM);
        backend = new PoolBackend(pool, loop);
        timeoutMillis = pool.settings().timeoutMillis();
        loop.everyTick(backend::tick);
    }

    Call submit(Call call) {
        try {
            if (!room.tryAcquire(weight(call), timeoutMillis, TimeUnit.MILLISECONDS)) {
                throw new LarderException(LarderException.Reason.UNAVAILABLE, "too many calls are outstanding", null);
            }
            if (closed || !run(() -> order.enter(call))) {
                room.release(weight(call));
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
        call.start(this, backend);
    }

    void finished(Call call) {
        room.release(weight(call));
        order.leave(call);
    }

    private static int weight(Call call) {
        return Math.min(MAX_OUTSTANDING_BYTES, CALL_BYTES + call.command.value.length);
    }

    /** Each node's answer to a command without a key, in the order of the pool. */
    CompletableFuture<List<Result>> askAll(Command command) {
        var answers = new CompletableFuture<List<Result>>();
        if (closed || !run(() -> backend.askAll(command, answers::complete))) {
            answers.completeExceptionally(closedFailure());
        }
        return answers;
    }

    /** Runs the work on the loop. Returns false if the loop has stopped. */
    boolean run(Runnable work) {
        try {
            loop.executor.execute(() -> {
                loop.readClock();
                work.run();
            });
            return true;
        } catch (RejectedExecutionException e) {
            return false;
        }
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
        return new LarderException(LarderException.Reason.UNAVAILABLE, "the client is closed", null);
    }

    @Override
    public void close() {
        closed = true;
        run(backend::close);
        group.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
    }
}
