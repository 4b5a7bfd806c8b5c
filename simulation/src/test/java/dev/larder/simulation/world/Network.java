package dev.larder.simulation.world;

import dev.larder.net.runtime.Loop;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The paths between hosts. Each direction can be cut or slowed on its own. */
public final class Network {
    /** One direction between two hosts. */
    static final class Path {
        int cuts;
        long extraNanos;

        /** What waits for the cut to heal. */
        final List<Runnable> held = new ArrayList<>();
    }

    private final World world;
    private final Map<String, Path> paths = new HashMap<>();
    private final Map<String, SimulatedProcess> processes = new HashMap<>();
    private final Map<String, String> aliases = new HashMap<>();
    private long jitterNanos;

    /** Packets take up to this long, and a few take far longer. A slow network widens every race. */
    public void setJitter(long micros) {
        jitterNanos = 1000 * micros;
    }

    Network(World world) {
        this.world = world;
    }

    void started(SimulatedProcess process) {
        processes.put(process.host, process);
    }

    /** Gives a host a second name. */
    public void alias(String name, String host) {
        aliases.put(name, host);
    }

    Path path(String from, String to) {
        return paths.computeIfAbsent(from + ">" + to, _ -> new Path());
    }

    long latencyNanos(Path path) {
        return 30_000
                + world.random.nextLong(world.chance(0.02) ? 3 * World.MILLI + 4 * jitterNanos : jitterNanos)
                + path.extraNanos;
    }

    /** Returns what heals the cut. TCP backs off, so bytes that have waited longer may be sent again later. */
    public Runnable cut(String from, String to) {
        Path path = path(from, to);
        long sinceNanos = world.nowNanos();
        path.cuts++;
        return () -> {
            if (--path.cuts == 0) {
                long backOffNanos = Math.min(world.nowNanos() - sinceNanos, 4000 * World.MILLI) + 1;
                List<Runnable> held = List.copyOf(path.held);
                path.held.clear();
                held.forEach(work -> world.at(
                        world.nowNanos() + world.random.nextLong(backOffNanos) / (world.chance(0.5) ? 1 : 16),
                        null,
                        work));
            }
        };
    }

    /** Returns what ends the delay. */
    public Runnable delay(String from, String to, long millis) {
        Path path = path(from, to);
        path.extraNanos += millis * World.MILLI;
        return () -> path.extraNanos -= millis * World.MILLI;
    }

    /** Resets the connections that one host has opened to another. Bytes that are under way still arrive. */
    public void reset(String from, String to) {
        SimulatedProcess process = processes.get(from);
        if (process != null) {
            List.copyOf(process.sockets).stream()
                    .filter(socket -> socket.leadsTo(to))
                    .forEach(SimulatedSocket::resetOnTheWay);
        }
    }

    /** Holds back what one host sends on the connections that it has to another. New connections are not held. */
    public void hold(String from, String to, long millis) {
        processes.get(from).sockets.stream()
                .filter(socket -> socket.leadsTo(to))
                .forEach(socket -> socket.heldUntilNanos = world.nowNanos() + millis * World.MILLI);
    }

    /** Runs the work when a packet that is sent now has arrived. */
    void carry(Path path, Runnable work) {
        world.at(world.nowNanos() + latencyNanos(path), null, () -> {
            if (path.cuts > 0) {
                path.held.add(() -> carry(path, work));
            } else {
                work.run();
            }
        });
    }

    Loop.Pending connect(SimulatedProcess from, String name, int port, Loop loop, Loop.Connecting listener) {
        String host = aliases.getOrDefault(name, name);
        Path out = path(from.host, host);
        Path back = path(host, from.host);
        var near = new SimulatedSocket(from, out, true);
        Consumer<Runnable> answer = work -> carry(
                back,
                () -> from.after(0, () -> {
                    if (!near.isClosed()) {
                        loop.readClock();
                        work.run();
                    }
                }));
        carry(out, () -> {
            SimulatedProcess to = processes.get(host);
            Consumer<SimulatedSocket> accept = to == null ? null : to.listeners.get(port);
            if (near.isClosed()) {
                return;
            }
            if (accept == null) {
                answer.accept(() -> listener.failed("connection refused", true));
                return;
            }
            var far = new SimulatedSocket(to, back, false);
            near.join(far);
            accept.accept(far);
            answer.accept(() -> listener.connected(near));
        });
        return near::close;
    }
}
