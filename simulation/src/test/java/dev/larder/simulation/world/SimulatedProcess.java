package dev.larder.simulation.world;

import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Loop;
import dev.larder.net.security.Login;
import dev.larder.net.server.Front;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.server.Platform;
import dev.larder.net.server.Protocols;
import dev.larder.net.stats.StatList;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** One run of a program on a host. It has a clock of its own, and can be frozen or killed. */
public final class SimulatedProcess implements Platform, Clock {
    private static final long START_UNIX_MILLIS =
            Instant.parse("2027-01-01T00:00:00Z").toEpochMilli();
    private static final int FIRST_FREE_PORT = 40_000;

    public final String host;
    public final int id;

    final World world;
    final Map<Integer, Consumer<SimulatedSocket>> listeners = new HashMap<>();
    final Set<SimulatedSocket> sockets = new LinkedHashSet<>();

    /** How long the blocking call that is being made has taken so far. */
    long blockedNanos;

    private final long startNanos;
    private final double rate;
    private final List<World.Event> waiting = new ArrayList<>();
    private int freezes;
    private boolean dead;

    /** {@code drift} is the share by which the monotonic clock runs fast. */
    public SimulatedProcess(World world, String host, double drift) {
        this.world = world;
        this.host = host;
        id = world.random.nextInt(2, 1 << 22);
        startNanos = world.nowNanos();
        rate = 1 + drift;
        world.network.started(this);
    }

    @Override
    public long nanos() {
        return World.MILLI + (long) ((world.nowNanos() - startNanos) * rate);
    }

    @Override
    public long nowMillis() {
        return nanos() / World.MILLI;
    }

    @Override
    public long unixMillis() {
        return START_UNIX_MILLIS + world.nowMillis();
    }

    World.Event after(long ownNanos, Runnable work) {
        return world.at(world.nowNanos() + (long) Math.ceil(ownNanos / rate), this, work);
    }

    public Loop newLoop() {
        return new SimulatedLoop(this);
    }

    @Override
    public Front newFront(String name, FrontSettings settings, Front.BackendFactory backends) {
        return new Front(
                this, Stream.generate(this::newLoop).limit(settings.threads()).toList(), settings, backends);
    }

    @Override
    public int listen(Front front, InetSocketAddress address) {
        int port = address.getPort() == 0 ? FIRST_FREE_PORT + world.random.nextInt(20_000) : address.getPort();
        if (listeners.containsKey(port)) {
            return listen(front, address);
        }
        listen(
                port,
                socket -> later(
                        () -> front.accept(world.random.nextInt(front.settings().threads()), socket, Protocols.AUTO)));
        return port;
    }

    /** Runs the work as soon as the process runs. */
    public void later(Runnable work) {
        after(0, work);
    }

    /** The kernel accepts connections even for a frozen process. */
    public void listen(int port, Consumer<SimulatedSocket> accept) {
        listeners.put(port, accept);
    }

    @Override
    public Login newLogin(String user) {
        return new Login(user, Long.toHexString(world.random.nextLong()));
    }

    @Override
    public void describeProcess(StatList stats) {
        stats.put("pid", id);
    }

    boolean admits(World.Event event) {
        if (freezes > 0 && !dead) {
            waiting.add(event);
        }
        return isRunning();
    }

    public boolean isRunning() {
        return freezes == 0 && !dead;
    }

    public boolean isDead() {
        return dead;
    }

    public void freeze() {
        freezes++;
    }

    /** A thawed process finds its timers and sockets ready all at once, and takes them in any order. */
    public void thaw() {
        if (--freezes > 0) {
            return;
        }
        List<World.Event> due = List.copyOf(waiting);
        waiting.clear();
        for (World.Event event : due) {
            long delayNanos =
                    event.work instanceof SimulatedSocket.Reading ? world.random.nextLong(2 * World.MILLI) : 0;
            world.at(world.nowNanos() + delayNanos, this, () -> {
                if (event.work != null) {
                    event.work.run();
                }
            });
        }
    }

    public void kill() {
        dead = true;
        listeners.clear();
        List.copyOf(sockets).forEach(SimulatedSocket::close);
    }
}
