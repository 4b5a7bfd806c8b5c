package dev.larder.simulation.cluster;

import dev.larder.net.runtime.Transport;
import dev.larder.net.security.Access;
import dev.larder.net.server.Diagnostics;
import dev.larder.net.server.FrontSettings;
import dev.larder.protocol.WireLimits;
import dev.larder.simulation.world.SimulatedProcess;
import dev.larder.simulation.world.World;

/** A machine that runs one program, which can be killed and started again. */
public abstract class Host {
    static final int PORT = 11211;

    public final String name;

    final World world;
    final Topology topology;
    SimulatedProcess process;

    Host(World world, Topology topology, String name) {
        this.world = world;
        this.topology = topology;
        this.name = name;
    }

    /** Sets the program up in a new process. */
    abstract void run();

    public final void start() {
        if (process == null || process.isDead()) {
            process = new SimulatedProcess(world, name, topology.drift(world));
            run();
        }
    }

    public final SimulatedProcess process() {
        return process;
    }

    final FrontSettings frontSettings(int threads) {
        return new FrontSettings(
                threads,
                FrontSettings.DEFAULT_MAX_CONNECTIONS,
                FrontSettings.DEFAULT_BACKLOG,
                FrontSettings.DEFAULT_REQUESTS_PER_TURN,
                0,
                FrontSettings.DEFAULT_STREAM_TIMEOUT_MILLIS,
                new WireLimits(FrontSettings.DEFAULT_MAX_ITEM_BYTES),
                Access.OPEN,
                Transport.NIO,
                false,
                Diagnostics.DEFAULT,
                process);
    }

    @Override
    public final String toString() {
        return name;
    }
}
