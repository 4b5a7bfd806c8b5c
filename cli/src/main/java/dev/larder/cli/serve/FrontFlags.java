package dev.larder.cli.serve;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.net.StartupException;
import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Transport;
import dev.larder.net.security.Access;
import dev.larder.net.server.Diagnostics;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.server.Protocols;
import dev.larder.protocol.WireLimits;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that say how clients are served, alike for a node and a router. */
@HelpGroup(Topic.CLIENTS)
public final class FrontFlags {
    @HelpGroup(Topic.MAIN)
    @Option(
            names = {"-l", "--listen"},
            paramLabel = "ADDRESS",
            split = ",",
            description = "Addresses to listen on, each with a port of its own if it needs one (default: 127.0.0.1).")
    List<String> addresses = new ArrayList<>();

    @HelpGroup(Topic.MAIN)
    @Option(
            names = {"-p", "--port"},
            paramLabel = "PORT",
            description = "TCP port for memcached's protocols; 0 is off (default: ${DEFAULT-VALUE}).")
    int port = 11211;

    @Option(
            names = {"-U", "--udp-port"},
            paramLabel = "PORT",
            description = "UDP port (default: off).")
    int udpPort;

    @Option(
            names = {"-s", "--unix-socket"},
            paramLabel = "PATH",
            description = "Listen on this Unix socket, in place of -p and -U.")
    @Nullable
    Path socket;

    @Option(
            names = {"-a", "--unix-mask"},
            paramLabel = "MODE",
            description = "The socket's permissions, in octal (default: ${DEFAULT-VALUE}).")
    String socketMode = "0700";

    @Option(
            names = {"-B", "--protocol"},
            paramLabel = "NAME",
            description = "ascii, binary or auto (default: auto).")
    Protocols protocols = Protocols.AUTO;

    @Option(
            names = {"-b", "--listen-backlog"},
            paramLabel = "N",
            description = "Connections that may wait to be accepted (default: ${DEFAULT-VALUE}).")
    int backlog = FrontSettings.DEFAULT_BACKLOG;

    @HelpGroup(Topic.MAIN)
    @Option(
            names = {"-t", "--threads"},
            paramLabel = "N",
            description = "Threads that serve clients (default: the processors, up to 4).")
    public int threads = Math.min(4, Runtime.getRuntime().availableProcessors());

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
            names = "--stream-timeout",
            paramLabel = "TIME",
            description = "Close a client whose big value stands still this long (default: 30s).")
    Duration streamTimeout = Duration.ofMillis(FrontSettings.DEFAULT_STREAM_TIMEOUT_MILLIS);

    @Option(
            names = "-D",
            paramLabel = "CHAR",
            description =
                    "What ends a key's prefix (default: a colon). As in memcached, it also turns \"stats detail\" on.")
    @Nullable
    String delimiter;

    @Option(
            names = "--slow-after",
            paramLabel = "TIME",
            description = "Log a request that takes this long as slow (default: 10ms).")
    Duration slowAfter = Duration.ofMillis(Diagnostics.DEFAULT.slowMillis());

    @Mixin
    final AccessFlags access = new AccessFlags();

    @HelpGroup(Topic.SECURITY)
    @Option(
            names = {"-o", "--extended"},
            paramLabel = "OPTION",
            split = ",",
            description =
                    "memcached's options: idle_timeout, ssl_chain_cert, ssl_key, ssl_ca_cert, ssl_verify_mode, ssl_min_version, ssl_ciphers.")
    List<String> extended = new ArrayList<>();

    @HelpGroup(Topic.PROCESS)
    @Option(
            names = "--transport",
            paramLabel = "NAME",
            description = "io_uring, epoll or nio (default: the first that works).")
    @Nullable
    Transport transport;

    @HelpGroup(Topic.PROCESS)
    @Option(
            names = {"-v", "--verbose"},
            description = "Log more: -v adds start-up and connection errors.")
    boolean[] verbose = {};

    /** Must come before the first logger is made. */
    void configureLogging() {
        System.setProperty("org.slf4j.simpleLogger.log.dev.larder", verbose.length > 0 ? "debug" : "info");
    }

    /** {@code needless} are other flags that were given and have no meaning here; one notice names them all. */
    FrontSettings settings(Lifetime lifetime, List<String> needless) {
        var options = new ExtendedOptions(extended);
        List<String> ignored =
                Stream.concat(needless.stream(), options.needless().stream()).toList();
        if (!ignored.isEmpty()) {
            LoggerFactory.getLogger(FrontFlags.class)
                    .info("ignoring {}: Larder has no slab classes or LRU to tune", String.join(", ", ignored));
        }
        Access allowed = access.access(options, lifetime);
        if (udpPort != 0 && (allowed.users() != null || allowed.tls() != null)) {
            throw new UsageException("-U: UDP would get round authentication and TLS, so it cannot be on with them");
        }
        if (transport != null && !transport.isAvailable()) {
            throw new StartupException("--transport: " + transport.label() + " does not work on this machine");
        }
        return new FrontSettings(
                (int) Quantities.within("-t", threads, 1, 1024),
                (int) Quantities.within("-c", maxConnections, 1, Integer.MAX_VALUE - 1024),
                (int) Quantities.within("-b", backlog, 1, Integer.MAX_VALUE),
                (int) Quantities.within("-R", requestsPerTurn, 1, Integer.MAX_VALUE),
                options.idleSeconds(),
                Quantities.within("--stream-timeout, in ms,", streamTimeout.toMillis(), 1, 86_400_000),
                new WireLimits((int) Quantities.within("-I", maxItemBytes, 1 << 10, 1 << 30)),
                allowed,
                transport != null ? transport : Transport.best(),
                false,
                diagnostics(),
                Clock.SYSTEM);
    }

    private Diagnostics diagnostics() {
        if (delimiter != null && !delimiter.matches("[!-~]")) {
            throw new UsageException("-D takes one character, such as : or /");
        }
        return new Diagnostics(
                delimiter == null ? Diagnostics.DEFAULT.delimiter() : delimiter.charAt(0),
                delimiter != null,
                Quantities.within("--slow-after, in ms,", slowAfter.toMillis(), 0, 86_400_000));
    }
}
