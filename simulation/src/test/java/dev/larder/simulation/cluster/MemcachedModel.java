package dev.larder.simulation.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.server.Backend;
import dev.larder.net.server.Exchange;
import dev.larder.net.server.Front;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.server.Protocols;
import dev.larder.protocol.Op;
import dev.larder.protocol.ValueSink;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.simulation.checks.History;
import dev.larder.simulation.world.SimulatedProcess;
import dev.larder.simulation.world.SimulatedSocket;
import dev.larder.simulation.world.World;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * A memcached, as a router sees one: it speaks only text and meta commands, and refuses no write for being late. It is
 * Larder's own server for those commands, which the differential tests compare with the real memcached.
 */
final class MemcachedModel {

    private final World world;
    private final SimulatedProcess process;
    private final History history;

    MemcachedModel(World world, SimulatedProcess process, History history) {
        this.world = world;
        this.process = process;
        this.history = history;
    }

    void listen(FrontSettings settings, Front.BackendFactory store) {
        Front front = process.newFront(
                "memcached",
                settings,
                (self, loop, counters) ->
                        new Disguise(store.create(self, loop, counters), process.unixMillis() / 1000));
        process.listen(Host.PORT, socket -> {
            socket.onArrival = new Arrivals(socket);
            process.later(() -> front.accept(0, socket, Protocols.AUTO));
        });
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

    /** Turns the link's greeting into a line that memcached does not know, and tells the history of each value that comes. */
    private final class Arrivals implements UnaryOperator<byte[]> {
        private final SimulatedSocket socket;
        private int greetingLeft = LinkFormat.GREETING.length();
        private long number;
        private int digits;
        private long value;

        Arrivals(SimulatedSocket socket) {
            this.socket = socket;
        }

        @Override
        public byte[] apply(byte[] bytes) {
            if (greetingLeft > 0) {
                greetingLeft -= bytes.length;
                return greetingLeft == 0 ? "unknown\r\n".getBytes(ISO_8859_1) : null;
            }
            for (byte next : bytes) {
                read(next);
            }
            return bytes;
        }

        private void read(byte next) {
            if (next >= '0' && next <= '9') {
                number = 10 * number + next - '0';
                digits++;
                return;
            }
            value = digits == History.VALUE_DIGITS ? number : value;
            number = 0;
            digits = 0;
            if (next == '\n' && value != 0) {
                history.reachedMemcached(value, socket.isGivenUp(), world.nowNanos());
                value = 0;
            }
        }
    }
}
