package dev.larder.acceptance.cluster;

import dev.larder.acceptance.fixture.ServerProcess;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;

/** Starts a move, breaks something while it runs, and mends it. Its log is on the history's clock. */
final class Saboteur {
    enum Fault {
        KILL_NODE,
        FREEZE_NODE,
        /** Long enough for requests to time out, but not for the node to be declared down. */
        STALL_NODE,
        KILL_LEADER,
        FREEZE_LEADER,
        CUT_OFF_LEADER,
        CUT_OFF_FOLLOWER,
        KILL_ETCD,
        FREEZE_ETCD
    }

    private static final int FEWEST_NODES = 3;

    private final List<ServerProcess> nodes;
    private final List<RouterProcess> routers;
    private final List<Relay> relays;
    private final Etcd etcd;
    private final History history;
    private final Random random;
    private final List<Fault> deck = new ArrayList<>();

    Saboteur(
            List<ServerProcess> nodes,
            List<RouterProcess> routers,
            List<Relay> relays,
            Etcd etcd,
            History history,
            Random random) {
        this.nodes = nodes;
        this.routers = routers;
        this.relays = relays;
        this.etcd = etcd;
        this.history = history;
        this.random = random;
    }

    /** Every fault comes once before any comes again. */
    void strike() throws InterruptedException {
        if (deck.isEmpty()) {
            Collections.addAll(deck, Fault.values());
            Collections.shuffle(deck, random);
        }
        Fault fault = deck.removeLast();
        resize(routers.get(random.nextInt(routers.size())).admin(), random.nextInt(nodes.size()));
        Thread.sleep(random.nextInt(200, 800));
        int node = random.nextInt(nodes.size());
        int leader = routers.getFirst().admin().leads() ? 0 : 1;
        log(fault + ", with router " + leader + " leading and node " + node + " chosen");
        Runnable mend = inflict(fault, nodes.get(node), leader);
        Thread.sleep(fault == Fault.STALL_NODE ? 800 : random.nextInt(1000, 5000));
        mend.run();
        log("mended");
    }

    /** A router may refuse, as when it has no etcd. */
    private void resize(Admin admin, int victim) {
        Map<String, String> states = admin.states();
        if (states.values().stream().filter("active"::equals).count() > FEWEST_NODES) {
            log("drain node " + victim + ": "
                    + admin.tryDrain(ServerProcess.nodeName(victim)).statusCode());
            return;
        }
        IntStream.range(0, nodes.size())
                .filter(i -> !states.containsKey(ServerProcess.nodeName(i)))
                .findFirst()
                .ifPresent(i -> log("add node " + i + ": "
                        + admin.tryAdd(Testbed.member(i, nodes.get(i))).statusCode()));
    }

    /** Returns what mends it. */
    private Runnable inflict(Fault fault, ServerProcess node, int leader) {
        RouterProcess router = routers.get(leader);
        return switch (fault) {
            case KILL_NODE -> {
                node.kill();
                yield node::restart;
            }
            case FREEZE_NODE, STALL_NODE -> {
                node.freeze();
                yield node::thaw;
            }
            case KILL_LEADER -> {
                router.kill();
                yield router::restart;
            }
            case FREEZE_LEADER -> {
                router.signal("STOP");
                yield () -> router.signal("CONT");
            }
            case CUT_OFF_LEADER, CUT_OFF_FOLLOWER -> {
                Relay relay = relays.get(fault == Fault.CUT_OFF_LEADER ? leader : 1 - leader);
                relay.cut();
                yield relay::mend;
            }
            case KILL_ETCD -> {
                etcd.kill();
                yield etcd::start;
            }
            case FREEZE_ETCD -> {
                etcd.signal("STOP");
                yield () -> etcd.signal("CONT");
            }
        };
    }

    private void log(String event) {
        System.out.printf("%,12d us  %s%n", history.nowMicros(), event);
    }
}
