package dev.larder.tools.load;

import dev.larder.net.runtime.Transport;
import io.netty.channel.EventLoop;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Map;

/**
 * The event loops that generators borrow. They last as long as the process, because a loop on io_uring must not be shut
 * down; {@link Transport#newGroup} says why.
 */
final class LoadThreads {
    private static final Map<Transport, Deque<EventLoop>> IDLE = new EnumMap<>(Transport.class);

    private LoadThreads() {}

    static synchronized EventLoop borrow(Transport transport) {
        EventLoop idle = idle(transport).poll();
        return idle != null ? idle : transport.newGroup("load", 1).next();
    }

    static synchronized void giveBack(Transport transport, EventLoop loop) {
        idle(transport).push(loop);
    }

    private static Deque<EventLoop> idle(Transport transport) {
        return IDLE.computeIfAbsent(transport, _ -> new ArrayDeque<>());
    }
}
