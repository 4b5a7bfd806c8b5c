package dev.larder.simulation.cluster;

import dev.larder.net.server.Backend;
import dev.larder.net.server.Exchange;
import dev.larder.net.server.Front;
import dev.larder.placement.Partition;
import dev.larder.protocol.ValueSink;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.direct.DirectBackend;
import dev.larder.routing.pool.Pool;
import dev.larder.routing.pool.PoolBackend;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.Location;
import dev.larder.simulation.world.World;
import java.net.InetSocketAddress;
import java.util.List;

/** An application's host whose client is in direct mode. It takes its commands in the text protocol, as a router does. */
public final class DirectHost extends Host {
    private final List<NodeAddress> routers;
    private DirectBackend direct;

    /** How many commands have gone straight to a node. */
    public long directCommands;

    DirectHost(World world, Topology topology, String name, List<RouterHost> routers) {
        super(world, topology, name);
        this.routers = routers.stream()
                .map(router -> new NodeAddress(router.name, router.name, PORT, ""))
                .toList();
    }

    @Override
    void run() {
        var links = new LinkSettings(topology.timeoutMillis(), false, null, null, new Location("", null));
        Front front = process.newFront("direct", frontSettings(1), (_, loop, _) -> {
            direct = new DirectBackend(
                    new PoolBackend(Pool.of(routers, Partition::even, links), loop), routers, links, loop);
            return new InKeyOrder();
        });
        process.listen(front, new InetSocketAddress(PORT));
    }

    /** Keeps writes apart from other commands, as the Java client does. */
    private final class InKeyOrder implements Backend {
        @Override
        public void prepare(Exchange first) {
            direct.prepare(first);
        }

        @Override
        public void execute(Exchange exchange) {
            exchange.command.detach();
            exchange.exclusive |= exchange.command.writes();
            direct.execute(exchange);
            directCommands += exchange.command.token == null ? 0 : 1;
        }

        @Override
        public ValueSink open(Exchange exchange) {
            return direct.open(exchange);
        }

        @Override
        public void tick() {
            direct.tick();
        }
    }
}
