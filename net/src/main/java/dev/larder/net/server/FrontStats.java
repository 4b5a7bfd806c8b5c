package dev.larder.net.server;

import dev.larder.net.security.Access;
import dev.larder.net.security.ServerTls;
import dev.larder.net.stats.Counter;
import dev.larder.net.stats.Metric;
import dev.larder.net.stats.StatList;
import dev.larder.protocol.Versions;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The statistics that nodes and routers have alike, under memcached's names. Any thread may ask. */
public final class FrontStats {

    private final Front front;
    private final long startMillis;
    private final Map<Counter, Long> atReset = new ConcurrentHashMap<>();
    private volatile long verbosity;

    FrontStats(Front front) {
        this.front = front;
        startMillis = front.settings().clock().nowMillis();
    }

    /** The count since the last {@link #reset}. */
    public long get(Counter counter) {
        return total(counter) - atReset.getOrDefault(counter, 0L);
    }

    /** The count since the start. */
    public long total(Counter counter) {
        return front.workers().stream()
                .mapToLong(worker -> worker.counters.get(counter))
                .sum();
    }

    public void reset() {
        front.prefixCounts.reset();
        for (Counter counter : Counter.values()) {
            atReset.put(counter, total(counter));
        }
    }

    public void verbosity(long level) {
        verbosity = level;
    }

    public int openConnections() {
        return front.connectionCount.get();
    }

    /** The process and its connections. */
    public StatList general() {
        FrontSettings settings = front.settings();
        var stats = new StatList()
                .put("pid", 0) // It stands first, as in memcached. The platform fills it in.
                .put("uptime", (settings.clock().nowMillis() - startMillis) / 1000)
                .put("time", settings.clock().unixMillis() / 1000)
                .put("version", Versions.MEMCACHED)
                .put("larder_version", Versions.LARDER)
                .put("libevent", settings.transport().label())
                .put("pointer_size", Long.SIZE);
        front.platform.describeProcess(stats);
        stats.put("max_connections", settings.maxConnections())
                .put("curr_connections", front.connectionCount.get())
                .put("connection_structures", front.connectionCount.get() + front.listeners.size())
                .put("read_buf_bytes", front.budget.usedBytes())
                .put("accepting_conns", 1)
                .put("threads", settings.threads())
                .zeroes("reserved_fds listen_disabled_num time_in_listen_disabled_us");
        for (Counter counter : Counter.values()) {
            if (counter.isOfConnections()) {
                stats.put(counter.statName(), get(counter));
            }
        }
        return stats;
    }

    public List<Metric> metrics() {
        Map<String, String> stats = general().toMap();
        FrontSettings settings = front.settings();
        return List.of(
                new Metric.Gauge(
                        "build",
                        "Always 1; the labels say what runs.",
                        List.of(new Metric.Sample(
                                1,
                                "version",
                                Versions.LARDER,
                                "transport",
                                settings.transport().label()))),
                Metric.gauge(
                        "uptime_seconds",
                        "Time since the start.",
                        (settings.clock().nowMillis() - startMillis) / 1000),
                new Metric.Count(
                        "cpu_seconds",
                        "Processor time used.",
                        Stream.of("user", "system")
                                .map(mode -> new Metric.Sample(
                                        Double.parseDouble(stats.getOrDefault("rusage_" + mode, "0")), "mode", mode))
                                .toList()),
                Metric.gauge("threads", "Threads that serve clients.", settings.threads()),
                Metric.gauge("connections", "Open client connections.", front.connectionCount.get()),
                Metric.gauge(
                        "connections_limit",
                        "The most client connections that may be open.",
                        settings.maxConnections()),
                Metric.count("connections_accepted", "Client connections accepted.", total(Counter.TOTAL_CONNECTIONS)),
                new Metric.Count(
                        "connections_dropped",
                        "Client connections refused or closed by the server.",
                        List.of(
                                new Metric.Sample(total(Counter.REJECTED_CONNECTIONS), "reason", "limit"),
                                new Metric.Sample(total(Counter.SHED_CONNECTIONS), "reason", "buffers"),
                                new Metric.Sample(total(Counter.STREAM_TIMEOUTS), "reason", "stalled_stream"),
                                new Metric.Sample(total(Counter.IDLE_KICKS), "reason", "idle"),
                                new Metric.Sample(total(Counter.SSL_HANDSHAKE_ERRORS), "reason", "tls"))),
                Metric.count("slow_requests", "Requests that took --slow-after or longer.", front.slowLog.count()),
                Metric.count("login_failures", "Logins with a wrong user or password.", total(Counter.AUTH_ERRORS)),
                new Metric.Count(
                        "client_bytes",
                        "Bytes exchanged with clients.",
                        List.of(
                                new Metric.Sample(total(Counter.BYTES_READ), "direction", "in"),
                                new Metric.Sample(total(Counter.BYTES_WRITTEN), "direction", "out"))),
                Metric.gauge("buffer_bytes", "The part of the buffer budget in use.", front.budget.usedBytes()),
                Metric.gauge("buffer_limit_bytes", "The buffer budget.", settings.bufferBudgetBytes()));
    }

    public StatList settings() {
        FrontSettings settings = front.settings();
        Access access = settings.access();
        ServerTls tls = access.tls();
        return new StatList()
                .put("maxconns", settings.maxConnections())
                .put("tcpport", listener("tcp").map(Front.Listener::port).orElse(0))
                .put("udpport", listener("udp").map(Front.Listener::port).orElse(0))
                .put("inter", listener("tcp").map(Front.Listener::place).orElse("NULL"))
                .put(
                        "domain_socket",
                        listener("unix").map(Front.Listener::place).orElse("NULL"))
                .put(
                        "binding_protocol",
                        listener("tcp").map(Front.Listener::protocols).orElse(Protocols.AUTO).label)
                .put("verbosity", verbosity)
                .put("num_threads", settings.threads())
                .put("reqs_per_event", settings.requestsPerTurn())
                .put("tcp_backlog", settings.backlog())
                .put("idle_timeout", settings.idleSeconds())
                .put("item_size_max", settings.limits().maxItemBytes())
                .put("client_flags_size", Integer.BYTES)
                .put("stat_key_prefix", String.valueOf(settings.diagnostics().delimiter()))
                .put("detail_enabled", front.prefixCounts.isOn)
                .put("maxconns_fast", true)
                .put("shutdown_command", access.shutdown() != null)
                .put("cas_enabled", access.casEnabled())
                .put("flush_enabled", access.flushEnabled())
                .put("dump_enabled", access.dumpEnabled())
                .put("auth_enabled_sasl", access.users() != null)
                .put("auth_enabled_ascii", access.users() != null)
                .put("ssl_enabled", tls != null)
                .put("ssl_min_version", tls != null && tls.settings().tls13Only() ? "tlsv1.3" : "tlsv1.2");
    }

    private Optional<Front.Listener> listener(String kind) {
        return front.listeners.stream()
                .filter(listener -> listener.kind().equals(kind) && listener.protocols() != Protocols.RESP)
                .findFirst();
    }

    /** memcached numbers its sockets by their descriptors; these are numbered as they are listed. */
    StatList connections() {
        var stats = new StatList();
        int number = 0;
        for (Front.Listener listener : front.listeners) {
            String port = listener.port() == 0 ? "" : ":" + listener.port();
            stats.put(++number + ":addr", listener.kind() + ":" + listener.place() + port)
                    .put(number + ":state", "conn_listening")
                    .put(number + ":secs_since_last_cmd", 0);
        }
        long now = front.settings().clock().nowMillis();
        for (Worker worker : front.workers()) {
            for (Connection connection : worker.connections) {
                stats.put(++number + ":addr", show(connection.socket.remoteAddress()))
                        .put(number + ":listen_addr", show(connection.socket.localAddress()))
                        .put(number + ":state", "conn_waiting")
                        .put(
                                number + ":secs_since_last_cmd",
                                Math.max(0, now - connection.lastProgressMillis()) / 1000);
            }
        }
        return stats;
    }

    private static String show(@Nullable SocketAddress address) {
        return address instanceof InetSocketAddress inet
                ? "tcp:" + NetUtil.toSocketAddressString(NetUtil.toAddressString(inet.getAddress()), inet.getPort())
                : "unix:" + Objects.toString(address, "");
    }
}
