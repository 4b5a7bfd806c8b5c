package dev.larder.cli;

import dev.larder.net.Clock;
import dev.larder.net.FrontSettings;
import dev.larder.net.StartupException;
import dev.larder.net.Transport;
import dev.larder.protocol.WireLimits;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say how clients are served, alike for a node and a router. */
final class FrontFlags {
    @Option(
            names = {"-l", "--listen"},
            paramLabel = "ADDRESS",
            split = ",",
            description = "Addresses to listen on, each with a port of its own if it needs one (default: 127.0.0.1).")
    List<String> addresses = new ArrayList<>();

    @Option(
            names = {"-p", "--port"},
            paramLabel = "PORT",
            description = "TCP port for memcached's protocols; 0 is off (default: ${DEFAULT-VALUE}).")
    int port = 11211;

    @Option(
            names = {"-t", "--threads"},
            paramLabel = "N",
            description = "Threads that serve clients (default: the processors, up to 4).")
    int threads = Math.min(4, Runtime.getRuntime().availableProcessors());

    @Option(
            names = {"-c", "--conn-limit"},
            paramLabel = "N",
            description = "Most connections at once (default: ${DEFAULT-VALUE}).")
    int maxConnections = FrontSettings.DEFAULT_MAX_CONNECTIONS;

    @Option(
            names = {"-I", "--max-item-size"},
            paramLabel = "SIZE",
            converter = Quantities.Bytes.class,
            description = "Largest item, from 1k to 1g (default: 1m).")
    long maxItemBytes = FrontSettings.DEFAULT_MAX_ITEM_BYTES;

    @Option(
            names = {"-R", "--max-reqs-per-event"},
            paramLabel = "N",
            description = "Commands of one connection that run before others get a turn (default: ${DEFAULT-VALUE}).")
    int requestsPerTurn = FrontSettings.DEFAULT_REQUESTS_PER_TURN;

    @Option(
            names = "--transport",
            paramLabel = "NAME",
            description = "io_uring, epoll or nio (default: the first that works).")
    @Nullable
    Transport transport;

    @Option(
            names = {"-v", "--verbose"},
            description = "Log more: -v adds start-up and connection errors.")
    boolean[] verbose = {};

    /** Must come before the first logger is made. */
    void configureLogging() {
        System.setProperty("org.slf4j.simpleLogger.log.dev.larder", verbose.length > 0 ? "debug" : "info");
    }

    FrontSettings settings() {
        if (transport != null && !transport.isAvailable()) {
            throw new StartupException("--transport: " + transport.label() + " does not work on this machine");
        }
        return new FrontSettings(
                (int) Quantities.within("-t", threads, 1, 1024),
                (int) Quantities.within("-c", maxConnections, 1, Integer.MAX_VALUE - 1024),
                (int) Quantities.within("-R", requestsPerTurn, 1, Integer.MAX_VALUE),
                new WireLimits((int) Quantities.within("-I", maxItemBytes, 1 << 10, 1 << 30)),
                transport != null ? transport : Transport.best(),
                Clock.SYSTEM);
    }
}
