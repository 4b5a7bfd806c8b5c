package dev.larder.tools.locality;

import dev.larder.tools.Forwarder;
import dev.larder.tools.Processes;
import dev.larder.tools.profile.Profile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;

/** A relay from each rack to each node: through 1 switch to its own, 2 to the backbone's and 3 to another rack's. */
final class Network implements AutoCloseable {
    static final int RACKS = 5;

    /** One in each rack, and then the backbone's. */
    static final int NODES = RACKS + 1;

    private final ScheduledExecutorService courier = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().daemon().factory());
    private final LongAdder across = new LongAdder();
    private final List<Forwarder> relays = new ArrayList<>();

    Network(List<Processes.Server> nodes, Profile.Delays delays) throws IOException {
        for (int rack = 0; rack < RACKS; rack++) {
            for (int node = 0; node < NODES; node++) {
                int switches = node == rack ? 1 : node == RACKS ? 2 : 3;
                double roundTripMs = delays.baseMs() + switches * delays.switchMs();
                var link = new DelayedLink(roundTripMs, node == rack ? new LongAdder() : across, courier);
                relays.add(new Forwarder(nodes.get(node).port(), link));
            }
        }
    }

    static String rackName(int rack) {
        return "rack" + (rack + 1);
    }

    /** Each rack has its own addresses for the nodes, but the same names, which is what placement hashes. */
    String[] serversOf(int rack, boolean withBackbone) {
        return IntStream.range(0, withBackbone ? NODES : RACKS)
                .mapToObj(node -> "node" + (node + 1) + "="
                        + relays.get(rack * NODES + node).address()
                        + (node == RACKS ? "" : "@" + rackName(node)))
                .toArray(String[]::new);
    }

    /** The payload that has left or entered a rack so far, probes included. */
    long bytesAcrossRacks() {
        return across.sum();
    }

    @Override
    public void close() throws IOException {
        courier.shutdownNow();
        for (Forwarder relay : relays) {
            relay.close();
        }
    }
}
