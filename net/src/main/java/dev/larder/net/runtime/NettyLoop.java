package dev.larder.net.runtime;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.larder.net.security.ClientTls;
import dev.larder.net.socket.UringDriver;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** A loop on one of Netty's threads, with real sockets. */
public final class NettyLoop extends Loop {
    private static final ExecutorService BLOCKING_WORK =
            Executors.newCachedThreadPool(new DefaultThreadFactory("blocking", true));

    public final EventLoop executor;
    final Transport transport;
    private final @Nullable CoalescingPolicy coalescing;
    private @Nullable UringDriver driver;

    public NettyLoop(EventLoop executor, Transport transport, Clock clock, @Nullable CoalescingPolicy coalescing) {
        super(clock, new SplittableRandom(Entropy.nextLong()));
        this.executor = executor;
        this.transport = transport;
        this.coalescing = coalescing;
    }

    @Override
    public @Nullable CoalescingPolicy coalescing() {
        return coalescing;
    }

    /** Whether plain TCP sockets are served by the {@link #driver}, and not by channels. */
    boolean hasDriver() {
        return transport == Transport.IO_URING && UringDriver.isSupported();
    }

    /** It is made at its first use, on the loop's thread. */
    public UringDriver driver() {
        if (driver == null) {
            driver = new UringDriver(executor);
        }
        return driver;
    }

    @Override
    protected boolean enqueue(Runnable task) {
        try {
            executor.execute(task);
            return true;
        } catch (RejectedExecutionException stopped) {
            return false;
        }
    }

    @Override
    protected Pending enqueueAfter(long nanos, Runnable task) {
        try {
            Future<?> timer = executor.schedule(task, nanos, NANOSECONDS);
            return () -> timer.cancel(false);
        } catch (RejectedExecutionException stopped) {
            return () -> {};
        }
    }

    @Override
    public <T> CompletableFuture<T> offload(Callable<T> work) {
        var outcome = new CompletableFuture<T>();
        BLOCKING_WORK.execute(() -> {
            try {
                T value = work.call();
                execute(() -> outcome.complete(value));
            } catch (Exception | Error e) {
                execute(() -> outcome.completeExceptionally(e));
            }
        });
        return outcome;
    }

    @Override
    public Pending connect(String host, int port, @Nullable ClientTls tls, Connecting listener) {
        var attempt = new NettyConnect(this, host, port, tls, listener);
        attempt.start();
        return attempt;
    }
}
