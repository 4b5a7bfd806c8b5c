package dev.larder.net.runtime;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.larder.net.security.ClientTls;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Output;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * One event loop: its time, its randomness, its timers and its way to other processes. Routing and control take all of
 * these from here and nowhere else, so the simulation can run them on one thread and replay them from a seed.
 *
 * <p>Only the loop's thread uses it, except for {@link #execute} and {@link #submit}.
 */
public abstract class Loop {
    /** Something that will happen unless it is called off. */
    public interface Pending {
        void cancel();
    }

    /** Hears, on the loop, how an attempt to connect has ended. */
    public interface Connecting {
        void connected(StreamSocket socket);

        /** With {@code refused}, the host has answered that nothing listens on the port. */
        void failed(String reason, boolean refused);
    }

    public static final int TICK_MILLIS = 25;
    public static final int SCRATCH_BYTES = 64 << 10;
    static final int TURN_BYTES = 64 << 10;

    public final Clock clock;
    public final RandomGenerator random;

    /** The time of the event being handled. */
    public long nowMillis;

    /** For this thread's buffers, so that long values make no garbage. */
    public final ArrayPool arrays = new ArrayPool();

    public final byte[] scratch = new byte[SCRATCH_BYTES];

    private final ArrayDeque<Runnable> afterTurn = new ArrayDeque<>();
    private final Runnable finishTurn = this::finishTurn;
    private boolean scheduled;
    private int overtakingBytes;

    protected Loop(Clock clock, RandomGenerator random) {
        this.clock = clock;
        this.random = random;
        nowMillis = clock.nowMillis();
    }

    /** Queues a task. Returns false if the loop has stopped. */
    protected abstract boolean enqueue(Runnable task);

    protected abstract Pending enqueueAfter(long nanos, Runnable task);

    /** The listener hears nothing before this returns. Cancelling closes the socket, even one that it was given. */
    public abstract Pending connect(String host, int port, @Nullable ClientTls tls, Connecting listener);

    /** Runs work that blocks, or takes long, away from the loop. The future completes on the loop. */
    public abstract <T> CompletableFuture<T> offload(Callable<T> work);

    /** Null unless the loop pauses to gather requests. */
    public @Nullable CoalescingPolicy coalescing() {
        return null;
    }

    public void readClock() {
        nowMillis = clock.nowMillis();
    }

    /** Any thread may call. Returns false if the loop has stopped. */
    public boolean execute(Runnable work) {
        return enqueue(onTime(work));
    }

    /** Starts the work on the loop, and passes on its outcome. Any thread may call. */
    public <T> CompletableFuture<T> submit(Supplier<CompletableFuture<T>> work) {
        var started = new CompletableFuture<Void>();
        CompletableFuture<T> outcome = started.thenCompose(onLoop -> work.get());
        if (!execute(() -> started.complete(null))) {
            started.completeExceptionally(new IOException("the process is stopping"));
        }
        return outcome;
    }

    public Pending schedule(long millis, Runnable work) {
        return enqueueAfter(MILLISECONDS.toNanos(millis), onTime(work));
    }

    /** Completes after this time. */
    public CompletableFuture<Void> after(long millis) {
        var passed = new CompletableFuture<Void>();
        schedule(millis, () -> passed.complete(null));
        return passed;
    }

    /** Runs the work again and again, with this pause before each run. */
    public Pending every(long millis, Runnable work) {
        final class Repetition implements Pending, Runnable {
            private Pending next = schedule(millis, this);

            @Override
            public void run() {
                next = schedule(millis, this);
                try {
                    work.run();
                } catch (RuntimeException e) {
                    failed(e);
                }
            }

            @Override
            public void cancel() {
                next.cancel();
            }
        }
        return new Repetition();
    }

    /** Calls {@code work} every tick until the loop stops. */
    public void everyTick(Runnable work) {
        execute(() -> every(TICK_MILLIS, () -> {
            arrays.tick();
            work.run();
        }));
    }

    /** Reports a failure that can only be a fault in the code. The loop goes on. */
    public void failed(Throwable bug) {
        LoggerFactory.getLogger(Loop.class).error("unexpected failure", bug);
    }

    /** A name that no other call, in any process, gives. */
    public String uniqueName() {
        return new UUID(random.nextLong(), random.nextLong()).toString();
    }

    private Runnable onTime(Runnable work) {
        return () -> {
            readClock();
            work.run();
        };
    }

    /** Runs the work once the sockets that are ready have been read, so that their output shares a write. */
    public void afterTurn(Runnable work) {
        afterTurn.add(work);
        scheduleTurnEnd();
    }

    /** Runs the work {@linkplain #afterTurn after this turn} if the caller is this loop, and else as a task. */
    public void soon(Loop caller, Runnable work) {
        if (caller == this) {
            afterTurn(work);
        } else {
            execute(work);
        }
    }

    /** For work that has had its share: it goes on once the sockets have been polled. A task would run before that. */
    public void afterPoll(Runnable work) {
        enqueueAfter(1, () -> afterTurn(work));
    }

    /**
     * Counts input that was served as it came, and does the deferred work if much has overtaken it. Netty runs no task
     * while completions keep coming, so one upload could otherwise stretch a turn to hundreds of megabytes. The caller
     * must hold none of the loop's scratch buffers.
     */
    public void served(int bytes) {
        if (!afterTurn.isEmpty() && (overtakingBytes += bytes) >= TURN_BYTES) {
            runDeferred();
        }
    }

    /** Moves the output into a buffer that a socket can take, and clears it. */
    public static ByteBuf drain(Output out) {
        ByteBuf bytes = ByteBufAllocator.DEFAULT.directBuffer(out.length).writeBytes(out.data, 0, out.length);
        out.clear();
        return bytes;
    }

    private void scheduleTurnEnd() {
        if (!scheduled) {
            scheduled = true;
            enqueue(finishTurn);
        }
    }

    private void finishTurn() {
        scheduled = false;
        runDeferred();
    }

    private void runDeferred() {
        overtakingBytes = 0;
        readClock();
        try {
            for (int left = afterTurn.size(); left > 0 && !afterTurn.isEmpty(); left--) {
                afterTurn.remove().run();
            }
        } finally {
            if (!afterTurn.isEmpty()) {
                scheduleTurnEnd();
            }
        }
    }
}
