package dev.larder.simulation.world;

import dev.larder.net.runtime.Loop;
import dev.larder.net.security.ClientTls;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;

/** An event loop whose tasks are events of the world. */
final class SimulatedLoop extends Loop {
    private final SimulatedProcess process;
    private final World world;

    SimulatedLoop(SimulatedProcess process) {
        super(process, process.world.random.split());
        this.process = process;
        world = process.world;
    }

    @Override
    protected boolean enqueue(Runnable task) {
        process.after(0, task);
        return true;
    }

    @Override
    protected Pending enqueueAfter(long nanos, Runnable task) {
        return process.after(nanos, task);
    }

    @Override
    public Pending connect(String host, int port, ClientTls tls, Connecting listener) {
        return world.network.connect(process, host, port, this, listener);
    }

    /** The work runs at one instant, and its outcome comes as much later as it would have blocked. */
    @Override
    public <T> CompletableFuture<T> offload(Callable<T> work) {
        var outcome = new CompletableFuture<T>();
        process.after(world.random.nextLong(World.MILLI), () -> {
            process.blockedNanos = 0;
            Runnable end;
            try {
                T value = work.call();
                end = () -> outcome.complete(value);
            } catch (Exception e) {
                end = () -> outcome.completeExceptionally(e);
            }
            schedule(process.blockedNanos / World.MILLI, end);
        });
        return outcome;
    }

    @Override
    public void failed(Throwable bug) {
        world.failed(bug);
    }
}
