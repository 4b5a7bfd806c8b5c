package dev.larder.simulation.cluster;

import dev.larder.simulation.checks.Operation;
import dev.larder.simulation.world.World;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** A few clients for each router, which fight over a few keys. */
public final class Workload {
    /** Keys that are written once, and then only read. */
    public static final List<String> STILL_KEYS =
            IntStream.range(0, 40).mapToObj(i -> "still" + i).toList();

    /** Keys that begin so hold hashes.  */
    public static final String HASHES = "hash";

    private static final int CLIENTS_PER_ROUTER = 2;
    private static final int MAX_UNANSWERED = 6;
    private static final int MEAN_PAUSE_MILLIS = 70;

    /** Routers take up a new map within about this time of each other. */
    private static final int RUSH_MILLIS = 120;

    private static final int MAX_RUSHES = 12;

    private final SimulatedCluster cluster;
    private final World world;
    private final int keys;
    private final List<Client> clients = new ArrayList<>();
    private final boolean rushes;
    private long rushUntilMillis;
    private int rushesLeft = MAX_RUSHES;
    private boolean stopped;

    public Workload(SimulatedCluster cluster) {
        this.cluster = cluster;
        world = cluster.world;
        keys = world.pick(List.of(1, 2, 6, 16));
        rushes = world.chance(0.5);
        Topology topology = cluster.topology;
        boolean usesRedis =
                !topology.memcached() && topology.racks() == 0 && topology.isAdaptive() && world.chance(0.4);
        for (RouterHost router : cluster.routers) {
            for (int i = 0; i < CLIENTS_PER_ROUTER; i++) {
                clients.add(usesRedis && i == 0 ? cluster.newRespClient(router) : cluster.newClient(router));
                work(router, clients.size() - 1);
            }
        }
        for (int i = 0; i < CLIENTS_PER_ROUTER && cluster.direct != null; i++) {
            clients.add(cluster.newClient(cluster.direct));
            work(null, clients.size() - 1);
        }
    }

    /** Something has just changed. In some seeds the clients then hurry for a moment, so that requests meet the change. */
    public void rush() {
        if (rushes && world.nowMillis() >= rushUntilMillis && world.chance(0.6) && rushesLeft-- > 0) {
            rushUntilMillis = world.nowMillis() + RUSH_MILLIS;
            IntStream.range(0, clients.size()).forEach(this::hurry);
        }
    }

    private void hurry(int index) {
        if (!stopped && world.nowMillis() < rushUntilMillis) {
            askIfPossible(clients.get(index));
            world.after(world.random.nextLong(12), () -> hurry(index));
        }
    }

    private void askIfPossible(Client client) {
        if (!client.isBroken() && client.unanswered() < MAX_UNANSWERED) {
            askSomething(client);
        }
    }

    public void stop() {
        stopped = true;
    }

    /** Whether every request on a connection that is still open has its answer. */
    public boolean isAnswered() {
        return clients.stream().allMatch(client -> client.isBroken() || client.unanswered() == 0);
    }

    /** The router is null for a direct client, whose host never dies. */
    private void work(RouterHost router, int index) {
        if (stopped) {
            return;
        }
        if (clients.get(index).isBroken() && router != null && router.isListening()) {
            clients.set(
                    index, clients.get(index).speaksResp() ? cluster.newRespClient(router) : cluster.newClient(router));
        }
        askIfPossible(clients.get(index));
        world.after(world.chance(0.2) ? 0 : world.random.nextLong(2 * MEAN_PAUSE_MILLIS), () -> work(router, index));
    }

    private void askOfHash(Client client) {
        if (world.chance(0.3)) {
            client.ask(Operation.Verb.INCR, HASHES + "Counter", _ -> {}, counted -> {
                if (counted.outcome == Operation.Outcome.DECLINED) {
                    client.ask(Operation.Verb.ADD, counted.key);
                }
            });
        } else {
            client.ask(
                    world.chance(0.5)
                            ? Operation.Verb.GET
                            : world.chance(0.7)
                                    ? Operation.Verb.SET
                                    : world.chance(0.5) ? Operation.Verb.ADD : Operation.Verb.DELETE,
                    HASHES + world.random.nextInt(keys));
        }
    }

    private void askSomething(Client client) {
        if (client.speaksResp()) {
            askOfHash(client);
            return;
        }
        String key = "key" + world.random.nextInt(keys);
        String counter = "counter" + world.random.nextInt(1 + keys / 3);
        int dice = world.random.nextInt(100);
        if (cluster.topology.evicts() && world.chance(0.06)) {
            client.ask(Operation.Verb.SET, "big" + world.random.nextInt(200));
        } else if (cluster.topology.hotKey() && world.chance(0.7)) {
            askHotKey(client);
        } else if (dice < 35) {
            client.ask(Operation.Verb.GET, key);
        } else if (dice < 53) {
            client.ask(Operation.Verb.SET, key, set -> set.ttlSeconds = world.chance(0.1) ? 1 : 0, _ -> {});
        } else if (dice < 59) {
            client.ask(Operation.Verb.DELETE, key);
        } else if (dice < 64) {
            client.ask(Operation.Verb.ADD, key);
        } else if (dice < 72) {
            client.ask(Operation.Verb.GETS, key, _ -> {}, read -> swap(client, read));
        } else if (dice < 92) {
            client.ask(dice < 86 ? Operation.Verb.INCR : Operation.Verb.GET, counter, _ -> {}, counted -> {
                if (counted.outcome == Operation.Outcome.DECLINED) {
                    client.ask(Operation.Verb.ADD, counter);
                }
            });
        } else if (dice < 98) {
            client.ask(Operation.Verb.GET, world.pick(STILL_KEYS));
        } else {
            client.ask(dice == 98 ? Operation.Verb.SET : Operation.Verb.GET, "big");
        }
    }

    private void askHotKey(Client client) {
        if (world.chance(0.08)) {
            client.ask(world.chance(0.8) ? Operation.Verb.SET : Operation.Verb.DELETE, "hot");
        }
        for (int i = 0; i < 4; i++) {
            client.ask(Operation.Verb.GET, "hot");
        }
    }

    /** The token may be used much later, after a move or a restart. */
    private void swap(Client client, Operation read) {
        if (read.outcome == Operation.Outcome.OK) {
            world.after(world.random.nextLong(world.chance(0.2) ? 5000 : 20), () -> {
                if (!stopped && !client.isBroken()) {
                    client.ask(
                            Operation.Verb.CAS,
                            read.key,
                            cas -> {
                                cas.token = read.token;
                                cas.saw = read.saw;
                            },
                            _ -> {});
                }
            });
        }
    }
}
