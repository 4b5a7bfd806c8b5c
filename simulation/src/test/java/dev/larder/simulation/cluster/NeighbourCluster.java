package dev.larder.simulation.cluster;

import dev.larder.net.runtime.Loop;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.racks.request.Layout;
import dev.larder.simulation.checks.History;
import dev.larder.simulation.checks.Operation;
import dev.larder.simulation.checks.Violation;
import java.util.List;

/** Another cluster, of one router and one node, which no fault touches and which must keep all its keys. */
public final class NeighbourCluster implements AutoCloseable {
    private static final String KEY = "neighbour";

    private final SimulatedCluster main;
    private final History history = new History(true, false);
    private final NodeHost node;
    private final RouterHost router;
    private final Loop clientLoop;

    NeighbourCluster(SimulatedCluster main, Loop clientLoop) {
        this.main = main;
        this.clientLoop = clientLoop;
        var topology = new Topology(
                Layout.Scheme.SPREAD,
                Topology.Authority.ONE_ROUTER,
                main.topology.memcached(),
                1,
                0,
                1,
                1,
                1,
                2000,
                3000,
                0,
                8 << 20,
                main.topology.jitterMicros(),
                false,
                false);
        node = new NodeHost(main.world, topology, "foreign", "", history);
        router = new RouterHost(
                main.world,
                topology,
                "neighbour",
                Layout.of(new Layout.Settings(topology.scheme(), 1, true, true), List.of(node.address), List.of(), ""),
                main.etcd,
                (_, _) -> {});
        node.start();
        router.start();
        main.world.after(400, () -> ask(Operation.Verb.SET));
    }

    public NodeAddress addressIn(String rack) {
        return new NodeAddress(node.name, node.name, Host.PORT, rack);
    }

    private Operation ask(Operation.Verb verb) {
        return new Client(main.world, clientLoop, router, history, false).ask(verb, KEY);
    }

    public void check() {
        Operation read = ask(Operation.Verb.GET);
        main.world.runFor(100);
        if (read.outcome != Operation.Outcome.OK) {
            throw new Violation("harmed another cluster", read);
        }
    }

    @Override
    public void close() {
        node.close();
    }
}
