package dev.larder.net;

import dev.larder.protocol.ArraySource;
import dev.larder.protocol.Output;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.EventLoop;
import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/** One event loop's time, scratch buffers and deferred work. Only that loop's thread uses it. */
public final class Loop {
    public static final int TICK_MILLIS = 25;

    static final int SCRATCH_BYTES = 64 << 10;
    static final int TURN_BYTES = 64 << 10;

    public final EventLoop executor;
    public final Transport transport;
    public final Clock clock;

    /** The time of the event being handled. */
    public long nowMillis;

    final byte[] scratch = new byte[SCRATCH_BYTES];
    final ArrayPool arrays = new ArrayPool();

    private final ArrayDeque<Runnable> afterTurn = new ArrayDeque<>();
    private final Runnable finishTurn = this::finishTurn;
    private boolean scheduled;
    private int overtakingBytes;

    public Loop(EventLoop executor, Transport transport, Clock clock) {
        this.executor = executor;
        this.transport = transport;
        this.clock = clock;
        nowMillis = clock.nowMillis();
    }

    public void readClock() {
        nowMillis = clock.nowMillis();
    }

    /** Runs the work once the sockets that are ready have been read, so that their output shares a write. */
    public void afterTurn(Runnable work) {
        afterTurn.add(work);
        schedule();
    }

    /** For work that has had its share: it goes on once the sockets have been polled. A task would run before that. */
    void afterPoll(Runnable work) {
        if (!executor.isShutdown()) {
            executor.schedule(() -> afterTurn(work), 1, TimeUnit.NANOSECONDS);
        }
    }

    /**
     * Counts input that was served as it came, and does the deferred work if much has overtaken it. Netty runs no task
     * while completions keep coming, so one upload could otherwise stretch a turn to hundreds of megabytes. The caller
     * must hold none of the loop's scratch buffers.
     */
    void served(int bytes) {
        if (!afterTurn.isEmpty() && (overtakingBytes += bytes) >= TURN_BYTES) {
            runDeferred();
        }
    }

    /** Calls {@code work} every tick until the loop stops. */
    public void everyTick(Runnable work) {
        Runnable tick = () -> {
            readClock();
            arrays.tick();
            try {
                work.run();
            } catch (RuntimeException e) {
                LoggerFactory.getLogger(Loop.class).error("periodic work failed", e);
            }
        };
        executor.scheduleWithFixedDelay(tick, TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** For this thread's buffers, so that long values make no garbage. */
    public ArraySource arrays() {
        return arrays;
    }

    /** Moves the output into a buffer that a channel can take, and clears it. */
    public static ByteBuf drain(Output out) {
        ByteBuf bytes = ByteBufAllocator.DEFAULT.directBuffer(out.length).writeBytes(out.data, 0, out.length);
        out.clear();
        return bytes;
    }

    private void schedule() {
        if (!scheduled && !executor.isShutdown()) {
            scheduled = true;
            executor.execute(finishTurn);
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
                schedule();
            }
        }
    }
}
