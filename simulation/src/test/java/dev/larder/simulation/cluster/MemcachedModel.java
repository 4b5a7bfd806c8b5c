package dev.larder.simulation.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.server.Backend;
import dev.larder.net.server.Exchange;
import dev.larder.net.server.Front;
import dev.larder.net.server.FrontSettings;
import dev.larder.protocol.Op;
import dev.larder.protocol.ValueSink;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.simulation.checks.History;
import dev.larder.simulation.world.SimulatedProcess;
import dev.larder.simulation.world.SimulatedSocket;
import dev.larder.simulation.world.World;
import java.util.Map;
import java.util.Set;

/**
 * A memcached, as a router sees one: it speaks only text and meta commands, and refuses no write for being late. It is
 * Larder's own server for those commands, which the differential tests compare with the real memcached.
 */
record MemcachedModel(World world, SimulatedProcess process, History history) {

    private static final int VALUE_DIGITS = 13;

    void listen(FrontSettings settings, Front.BackendFactory store) {
        Front front = process.newFront(
                "memcached",
                settings,
                (self, loop, counters) ->
                        new Disguise(store.create(self, loop, counters), process.unixMillis() / 1000));
        process.listen(Host.PORT, socket -> {
            watch(socket);
            process.later(() -> front.accept(0, socket));
        });
    }

    /** To memcached, the link's greeting is a line that it does not know. */
    private void watch(SimulatedSocket socket) {
        int[] greetingLeft = {LinkFormat.GREETING.length()};
        socket.onArrival = bytes -> {
            if (greetingLeft[0] == 0) {
                noteValues(bytes, socket.isGivenUp());
                return bytes;
            }
            greetingLeft[0] -= bytes.length;
            return greetingLeft[0] == 0 ? "unknown\r\n".getBytes(ISO_8859_1) : null;
        };
    }

    private void noteValues(byte[] bytes, boolean givenUp) {
        long number = 0;
        int digits = 0;
        for (byte next : bytes) {
            if (next >= '0' && next <= '9') {
                number = 10 * number + next - '0';
                digits++;
                continue;
            }
            if (digits == VALUE_DIGITS) {
                history.reachedMemcached(number, givenUp, world.nowNanos());
            }
            number = 0;
            digits = 0;
        }
    }

    /** Gives the statistics by which a router tells what kind of server it has, and which run of it. */
    private record Disguise(Backend store, long startUnixSeconds) implements Backend {
        @Override
        public void prepare(Exchange first) {
            store.prepare(first);
        }

        @Override
        public void execute(Exchange exchange) {
            if (exchange.command.op == Op.STATS && exchange.command.text.isEmpty()) {
                exchange.observer = answered -> {
                    Map<String, String> stats = answered.result.stats;
                    stats.keySet()
                            .retainAll(Set.of("pid", "time", "curr_items", "bytes", "limit_maxbytes", "evictions"));
                    stats.put("version", "1.6.18");
                    stats.put("uptime", Long.toString(answered.result.figure("time") - startUnixSeconds));
                    answered.complete();
                };
            }
            store.execute(exchange);
        }

        @Override
        public ValueSink open(Exchange exchange) {
            return store.open(exchange);
        }
    }
}
