package dev.larder.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.larder.net.security.ClientTls;
import dev.larder.net.security.Login;
import dev.larder.placement.Partition;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.PrefixFlush;
import dev.larder.protocol.Result;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.racks.request.Layout;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.Location;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a router, to one node, or to a fixed pool of Larder or memcached nodes. Make one for the application
 * and share it; it connects and reconnects by itself.
 *
 * <pre>{@code
 * try (LarderClient client = LarderClient.connect("127.0.0.1:11211")) {
 *     Cache<String> greetings = client.cache(Codec.string());
 *     greetings.set("en", "hello", Ttl.of(Duration.ofMinutes(5)));
 * }
 * }</pre>
 */
public final class LarderClient implements AutoCloseable {
    private final Engine engine;
    private final Location location;
    private final List<NodeAddress> nodes;
    private final Buffering buffering;
    private final long leaseMillis;
    private final Executor executor;
    private final Operations<byte[]> raw;

    private LarderClient(Builder settings) {

        buffering = settings.bufferBytes < 0 ? Buffering.learned() : Buffering.fixed(settings.bufferBytes);
        leaseMillis = settings.leaseMillis;
        // This pool's threads are daemons that end when idle, and it adds one when a callback waits for a future.
        executor = settings.executor != null
                ? settings.executor
                : new ForkJoinPool(
                        Math.max(8, Runtime.getRuntime().availableProcessors()),
                        ForkJoinPool.defaultForkJoinWorkerThreadFactory,
                        null,
                        true);
        Layout layout = Objects.requireNonNullElse(settings.placement, Placement.spread())
                .layout(settings.nodes);
        // A client that was told no scheme may be talking to a router, or looking into any scheme's node.
        location = new Location(layout.ownRack(), settings.placement == null ? null : layout.stamp());
        var links = new LinkSettings(
                settings.timeoutMillis, settings.missIfUnavailable, settings.tls, settings.login, location);
        var servers = new Servers(layout, settings.ketama ? Partition::ketama : Partition::even, links);
        nodes = servers.used();
        engine = new Engine(servers, settings.direct, settings.nearBytes);
        raw = new Operations<>(engine, Codec.bytes(), buffering);
    }

    /** Each server is {@code [name=]host:port}. Keys are placed as by {@code larder router --partition even}. */
    public static LarderClient connect(String... servers) {
        return builder(servers).build();
    }

    public static Builder builder(String... servers) {
        return new Builder(Arrays.stream(servers).map(NodeAddress::parse).toList());
    }

    /** Views of any types may be made, and are cheap. They all share the same keys. */
    public <V> Cache<V> cache(Codec<V> codec) {
        return new Cache<>(new Operations<>(engine, requireNonNull(codec), buffering), leaseMillis, executor);
    }

    /** Stores what the writer writes, while it writes. If the writer throws, the item stays as it was. */
    public Write.Outcome stream(String key, Write write, ValueWriter writer) {
        return raw.stream(write.toCall(key, 0), writer);
    }

    /** Begins a value that closing the stream commits. */
    public ValueOutputStream openOutput(String key, Write write) {
        return new ValueOutputStream(engine, write.toCall(key, 0), buffering, true);
    }

    /** The value as it arrives, in the version it has now. Close the stream: a big one holds a connection. */
    public Optional<InputStream> openInput(String key) {
        var read = new Call(Op.GET, key, Options.WANT_VALUE);
        read.opensStream = true;
        return engine.submit(read).await().isHit() ? Optional.of(read.value()) : Optional.empty();
    }

    /** Removes every item of every server. */
    public void flush() {
        flush(Duration.ZERO);
    }

    /** Removes, after the delay, every item that was stored before then. */
    public void flush(Duration delay) {
        var command = new Command();
        command.op = Op.FLUSH;
        command.expiry = Math.max(0, delay.toMillis());
        askAll(command);
    }

    /**
     * Removes every item whose key begins with the prefix. When it returns, none that was stored before the call can be
     * read. The servers must be Larder nodes or routers.
     *
     * @throws IllegalArgumentException if the prefix is empty or longer than a key
     */
    public void flushPrefix(String prefix) {
        String bytes = new String(prefix.getBytes(UTF_8), ISO_8859_1);
        String objection = PrefixFlush.objection(bytes);
        if (objection != null) {
            throw new IllegalArgumentException(objection);
        }
        askAll(PrefixFlush.of(bytes));
    }

    /** Each server's statistics, by its name. */
    public Map<String, Map<String, String>> stats() {
        var command = new Command();
        command.op = Op.STATS;
        List<Result> results = askAll(command);
        var stats = new LinkedHashMap<String, Map<String, String>>();
        for (int i = 0; i < nodes.size(); i++) {
            stats.put(nodes.get(i).name(), results.get(i).stats);
        }
        return stats;
    }

    /** What this client has exchanged with nodes in its own rack and beyond, probes included. */
    public RackTraffic traffic() {
        return new RackTraffic(
                location.within.requests(),
                location.across.requests(),
                location.within.bytes(),
                location.across.bytes());
    }

    /** Starts to log requests, in place of any log that is on. Calls never wait for the log. */
    public void startLog(RequestLogging logging) throws IOException {
        engine.learnName();
        engine.log.writeTo(logging.file, logging.maxBytes);
        engine.log.start(logging.settings);
    }

    /** Returns once the log is written. */
    public void stopLog() {
        engine.log.close();
    }

    /** Counts this thread's calls as one page's until the page is closed. */
    public Page page() {
        var page = new Page(engine);
        engine.page.set(page);
        return page;
    }

    private List<Result> askAll(Command command) {
        List<Result> results = Engine.await(engine.askAll(command));
        for (Result result : results) {
            if (result.status.isError()) {
                throw LarderException.of(result);
            }
        }
        return results;
    }

    /** Calls that are still under way fail. */
    @Override
    public void close() {
        engine.close();
    }

    /** The settings of a client. */
    public static final class Builder {
        private final List<NodeAddress> nodes;
        private long timeoutMillis = 2000;
        private long leaseMillis = 10_000;
        /** Negative until the user fixes it. */
        private int bufferBytes = -1;

        private boolean missIfUnavailable;
        private boolean ketama;
        private boolean direct;
        private long nearBytes;
        private @Nullable Placement placement;
        private @Nullable ClientTls tls;
        private @Nullable Login login;
        private @Nullable Executor executor;

        private Builder(List<NodeAddress> nodes) {
            NodeAddress.checkPool(nodes);
            this.nodes = nodes;
        }

        /** How long a call waits for its server, and a big value for its next bytes. The default is 2 seconds. */
        public Builder timeout(Duration timeout) {
            timeoutMillis = positiveMillis(timeout, "timeout");
            return this;
        }

        /** How long a loader may take before another caller's is run, in whole seconds. The default is 10. */
        public Builder leaseTime(Duration time) {
            leaseMillis = Expiry.toSeconds(positiveMillis(time, "leaseTime")) * 1000;
            return this;
        }

        /**
         * Values up to this many bytes go as one ordinary write, and longer ones are streamed. By default the client
         * takes 2 KiB or 32 KiB, whichever it finds faster on its link.
         */
        public Builder bufferSize(int bytes) {
            if (bytes < 0) {
                throw new IllegalArgumentException("bufferSize must not be negative");
            }
            bufferBytes = bytes;
            return this;
        }

        /** Makes a read of a server that is down a miss. By default it throws. */
        public Builder missIfUnavailable() {
            missIfUnavailable = true;
            return this;
        }

        /** Places keys as {@code larder router --partition ketama} does. */
        public Builder ketama() {
            ketama = true;
            return this;
        }

        /**
         * Follows the map of the routers that the client is given, and talks to Larder nodes itself, in one hop. Whatever
         * cannot go that way goes through a router, so every promise holds. The nodes must take this client's login and TLS.
         */
        public Builder direct() {
            direct = true;
            return this;
        }

        /**
         * Keeps up to this many bytes of the values that it has read in this process, and turns {@link #direct} on. Larder
         * nodes tell it of changes, as a rule within 25 ms. <b>A read may then give a value that another client replaced up to a
         * second before.</b> This client sees its own writes at once.
         */
        public Builder nearCache(long maxBytes) {
            if (maxBytes <= 0) {
                throw new IllegalArgumentException("a near cache must have at least one byte");
            }
            nearBytes = maxBytes;
            return direct();
        }

        /** Keeps data near this client. Servers are then {@code [name=]host:port[@rack]}. */
        public Builder placement(Placement scheme) {
            placement = requireNonNull(scheme);
            return this;
        }

        /** Speaks TLS. Each server's certificate must name the host that is dialled. */
        public Builder tls(SSLContext context) {
            tls = ClientTls.of(requireNonNull(context), null);
            return this;
        }

        public Builder login(String user, String password) {
            login = Login.ofText(user, password);
            return this;
        }

        /** Where futures complete and their values are decoded. It must not run tasks on the calling thread. */
        public Builder executor(Executor callbacks) {
            executor = requireNonNull(callbacks);
            return this;
        }

        public LarderClient build() {
            if (direct && placement != null) {
                throw new IllegalArgumentException(
                        "a client with a placement talks to its nodes already, and can have neither direct() nor a near cache");
            }
            return new LarderClient(this);
        }

        private static long positiveMillis(Duration duration, String name) {
            if (duration.toMillis() <= 0) {
                throw new IllegalArgumentException(name + " must be at least a millisecond");
            }
            return duration.toMillis();
        }
    }
}
