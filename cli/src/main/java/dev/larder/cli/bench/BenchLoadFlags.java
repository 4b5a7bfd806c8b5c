package dev.larder.cli.bench;

import static java.util.Objects.requireNonNullElse;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.net.StartupException;
import dev.larder.net.runtime.Transport;
import dev.larder.tools.bench.Procedure;
import dev.larder.tools.load.Keys;
import dev.larder.tools.load.Load;
import dev.larder.tools.load.Pace;
import dev.larder.tools.load.Protocol;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The load of a benchmark, under Larder's names and memtier_benchmark's. */
@HelpGroup(Topic.LOAD)
final class BenchLoadFlags {
    private static final Duration LONGEST = Duration.ofDays(1);

    @Option(
            names = {"--protocol", "-P"},
            paramLabel = "NAME",
            description =
                    "text (default), meta, binary, resp, resp-hash (HSET and HGETALL) or resp-script (a rate limiter in Lua).")
    String protocol = "text";

    @Option(
            names = {"--threads", "-t"},
            paramLabel = "N",
            description = "The generator's threads (default: 1).")
    int threads = 1;

    @Option(names = "--connections", paramLabel = "N", description = "Connections in all (default: 32).")
    long connections = 32;

    @Option(
            names = {"--clients", "-c"},
            paramLabel = "N",
            description = "Connections for each thread, instead.")
    @Nullable
    Integer clients;

    @Option(
            names = {"--depth", "--pipeline"},
            paramLabel = "N",
            description = "Requests in flight on a connection (default: 1).")
    int depth = 1;

    @Option(names = "--ratio", paramLabel = "SETS:GETS", description = "The mix of requests (default: 1:9).")
    String ratio = "1:9";

    @Option(
            names = {"--multi-get", "--multi-key-get"},
            paramLabel = "N",
            description = "Keys in each get (default: 1).")
    int width = 1;

    @Mixin
    final BenchItemFlags items = new BenchItemFlags();

    @Option(
            names = "--rate",
            paramLabel = "N",
            description = "Requests a second, in an open loop (default: a closed loop).")
    double rate;

    @Option(names = "--rate-limiting", paramLabel = "N", description = "The same, for each connection.")
    @Nullable
    Integer ratePerConnection;

    @Option(names = "--poisson", description = "Make the gaps of an open loop random instead of even.")
    boolean poisson;

    @Option(
            names = "--duration",
            paramLabel = "TIME",
            description = "How long each round or trial lasts (default: 10s).")
    @Nullable
    Duration duration;

    @Option(names = "--test-time", paramLabel = "SECONDS", description = "The same, in seconds.")
    void testTime(int seconds) {
        duration = Duration.ofSeconds(seconds);
    }

    @Option(
            names = {"--requests", "-n"},
            paramLabel = "N",
            description = "End a round after N requests for each connection.")
    @Nullable
    Integer requests;

    @Option(names = "--warmup", paramLabel = "TIME", description = "Unmeasured load first (default: 2s).")
    Duration warmUp = Duration.ofSeconds(2);

    @Option(names = "--no-prefill", description = "Do not store every key first.")
    boolean noPrefill;

    @Option(
            names = "--seed",
            paramLabel = "N",
            description = "Decides the requests; give each host its own (default: 1).")
    long seed = 1;

    @Option(
            names = "--timeout",
            paramLabel = "TIME",
            description = "End the run if a server is silent so long (default: 5s).")
    Duration timeout = Duration.ofSeconds(5);

    @Option(names = "--no-verify", description = "Accept any bytes as a key's value.")
    boolean noVerify;

    @Option(names = "--allow-errors", description = "Count a server's errors instead of ending the run.")
    boolean allowErrors;

    @Option(
            names = "--transport",
            paramLabel = "NAME",
            description = "The generator's: io_uring, epoll or nio (default: the best that suits).")
    @Nullable
    Transport transport;

    @Option(
            names = {"--quiet", "-q"},
            description = "Print no progress.")
    boolean quiet;

    /** These of memtier_benchmark's flags ask for what is always so. */
    @Option(
            names = {"--random-data", "-R", "--hide-histogram", "--distinct-client-seed"},
            hidden = true)
    boolean alwaysSo;

    Load load() {
        Transport chosen = transport == null ? defaultTransport() : transport;
        if (!chosen.isAvailable()) {
            throw new StartupException("--transport " + chosen.label() + " is not available on this system");
        }
        int loops = (int) Quantities.within("--threads", threads, 1, 1024);
        Keys keys = items.keys();
        UsageException.require(
                width == 1 || !keys.hasKinds(), "--multi-get cannot go with a trace that has writes of its own");
        return new Load(
                protocol(),
                new Load.Clients(chosen.reserve(Math.min(loops, connections())), loops, connections(), (int)
                        Quantities.within("--depth", depth, 1, 4096)),
                new Load.Mix(setShare(), (int) Quantities.within("--multi-get", width, 1, 4096)),
                keys,
                items.sizes(),
                new Load.Checks(!noVerify, allowErrors, bounded("--timeout", timeout, 1)),
                seed);
    }

    Procedure procedure(int rounds, @Nullable Instant startAt) {
        double offered = ratePerConnection == null ? rate : (double) ratePerConnection * connections();
        if (offered != 0) {
            Quantities.between("--rate", offered, 1, 1_000_000_000);
        }
        var pace = new Pace(
                bounded(
                        "--duration",
                        requireNonNullElse(duration, requests == null ? Duration.ofSeconds(10) : LONGEST),
                        1),
                offered,
                poisson,
                requests == null
                        ? Long.MAX_VALUE
                        : Quantities.within("--requests", requests, 1, Integer.MAX_VALUE) * connections());
        return new Procedure(
                !noPrefill,
                bounded("--warmup", warmUp, 0),
                pace,
                (int) Quantities.within("--repeats", rounds, 1, 1000),
                startAt);
    }

    void progress(String line) {
        if (!quiet) {
            System.err.println(line);
        }
    }

    /** Thousands of connections that all have a request in flight overflow io_uring's completion queue. */
    private Transport defaultTransport() {
        return connections() > 1024 && Transport.EPOLL.isAvailable() ? Transport.EPOLL : Transport.best();
    }

    private int connections() {
        return (int) Quantities.within(
                "--connections", clients == null ? connections : (long) clients * threads, 1, 1_000_000);
    }

    private Protocol protocol() {
        return switch (protocol.toLowerCase(Locale.ROOT)) {
            case "text", "memcache_text" -> Protocol.TEXT;
            case "meta" -> Protocol.META;
            case "binary", "memcache_binary" -> Protocol.BINARY;
            case "resp", "resp2", "redis" -> Protocol.RESP;
            case "resp-hash" -> Protocol.RESP_HASH;
            case "resp-script" -> Protocol.RESP_SCRIPT;
            default ->
                throw new UsageException(
                        "--protocol must be text, meta, binary, resp, resp-hash or resp-script, not " + protocol);
        };
    }

    private double setShare() {
        if (!ratio.matches("\\d{1,9}:\\d{1,9}") || ratio.matches("0+:0+")) {
            throw new UsageException("--ratio must be sets and gets, as in 1:9, not " + ratio);
        }
        String[] parts = ratio.split(":", -1);
        double sets = Double.parseDouble(parts[0]);
        return sets / (sets + Double.parseDouble(parts[1]));
    }

    static Duration bounded(String flag, Duration time, long leastMillis) {
        Quantities.within(flag + ", in milliseconds,", time.toMillis(), leastMillis, LONGEST.toMillis());
        return time;
    }
}
