package dev.larder.net.runtime;

import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerContext;
import io.netty.channel.IoRegistration;
import java.util.concurrent.locks.LockSupport;

/**
 * Makes a busy loop pause for a moment when it runs out of work, as a network card holds back its interrupts.
 *
 * <p>A proxy that keeps up would otherwise sleep and be woken for nearly every packet. That costs it, and whoever wakes
 * it, more than a request does, and leaves each request to a node in a packet of its own.
 */
public final class Coalescer implements IoHandler {
    private static final long PARK_NANOS = 10_000;

    private static final IoHandlerContext NO_WAITING = new IoHandlerContext() {
        @Override
        public boolean canBlock() {
            return false;
        }

        @Override
        public long delayNanos(long nowNanos) {
            return 0;
        }

        @Override
        public long deadlineNanos() {
            return -1;
        }
    };

    private final IoHandler sockets;
    private final CoalescingPolicy coalescing;
    private boolean hadEvents;

    public Coalescer(IoHandler sockets, CoalescingPolicy coalescing) {
        this.sockets = sockets;
        this.coalescing = coalescing;
    }

    @Override
    public int run(IoHandlerContext loop) {
        if (hadEvents && coalescing.canWait() && loop.canBlock()) {
            // What the last turn wrote goes out first.
            int events = sockets.run(NO_WAITING);
            if (!loop.canBlock()) {
                return events;
            }
            LockSupport.parkNanos(PARK_NANOS);
        }
        int events = sockets.run(loop);
        hadEvents = events > 0;
        return events;
    }

    @Override
    public void initialize() {
        sockets.initialize();
    }

    @Override
    public void prepareToDestroy() {
        sockets.prepareToDestroy();
    }

    @Override
    public void destroy() {
        sockets.destroy();
    }

    @Override
    public IoRegistration register(IoHandle handle) throws Exception {
        return sockets.register(handle);
    }

    @Override
    public void wakeup() {
        sockets.wakeup();
    }

    @Override
    public boolean isCompatible(Class<? extends IoHandle> handleType) {
        return sockets.isCompatible(handleType);
    }
}
