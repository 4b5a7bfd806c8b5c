package dev.larder.routing.log;

import static java.util.Objects.requireNonNull;

import dev.larder.net.server.Exchange;
import dev.larder.placement.NoteKeys;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.routing.pool.NodesBackend;
import dev.larder.routing.remote.Location;
import dev.larder.routing.remote.RemoteNode;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Records the requests on a sample of the keys. Event loops put rows in a ring and never wait; a file's thread or a
 * follower takes them from there, and what they are too slow for is lost and counted.
 */
public final class RequestLog implements AutoCloseable {
    /** {@code sample} is the share of the keys whose requests are logged. */
    public record Settings(double sample, boolean hashKeys) {
        public static final double DEFAULT_SAMPLE = 0.01;

        public Settings {
            if (!(sample > 0 && sample <= 1)) {
                throw new IllegalArgumentException("the sample is a share above 0 and up to 1, not " + sample);
            }
        }
    }

    /** The rows before {@code next}, less the {@code lost} ones that were gone already. */
    public record Batch(String rows, long next, long lost) {}

    public static final String HEADER = Row.HEADER;
    public static final long DEFAULT_MAX_BYTES = 64 << 20;

    private static final int RING_ROWS = 1 << 16;
    private static final int HASH_BYTES = 8;

    private final Location location;
    private final AtomicLong count = new AtomicLong();
    private volatile @Nullable AtomicReferenceArray<@Nullable Row> ring;
    private volatile @Nullable Settings settings;
    private volatile long threshold;
    private volatile @Nullable LogFile file;
    private boolean hashesAlways;

    public RequestLog(Location location) {
        this.location = location;
    }

    /** From now on rows also go to this file and its forerunner, which together stay within the size. */
    public synchronized void writeTo(Path path, long maxBytes) throws IOException {
        var opened = new LogFile(this, path, maxBytes);
        closeFile();
        file = opened;
    }

    /** Keys are hashed from the next start on, whatever its settings say. */
    public synchronized void alwaysHashKeys() {
        hashesAlways = true;
    }

    public synchronized void start(Settings wanted) {
        if (ring == null) {
            ring = new AtomicReferenceArray<>(RING_ROWS);
        }
        settings = new Settings(wanted.sample(), wanted.hashKeys() || hashesAlways);
        threshold = (long) Math.ceil(wanted.sample() * (1L << Integer.SIZE));
    }

    public synchronized void stop() {
        threshold = 0;
        settings = null;
    }

    /** Null while it is off. */
    public @Nullable Settings settings() {
        return settings;
    }

    public @Nullable Path path() {
        LogFile open = file;
        return open == null ? null : open.path;
    }

    public long rows() {
        return count.get();
    }

    /** The rows that did not reach the file. */
    public long dropped() {
        LogFile open = file;
        return open == null ? 0 : open.dropped();
    }

    /** Whether to {@link #follow} a command. The position is mixed, or the sample would be one arc of the ring. */
    public boolean wants(Exchange exchange) {
        long below = threshold;
        if (below == 0) {
            return false;
        }
        Op op = exchange.command.op;
        return op.hasKey()
                ? (exchange.hash * 0x9E3779B97F4A7C15L) >>> Integer.SIZE < below
                : op == Op.FLUSH && !exchange.command.mode.flushesPart();
    }

    /** Logs the command when it completes. */
    public void follow(Exchange exchange, NodesBackend nodes, String page) {
        Settings now = settings;
        if (now == null) {
            return;
        }
        Command command = exchange.command;
        long timeMicros = unixMicros();
        long startNanos = System.nanoTime();
        long sentBytes = command.value.length;
        RemoteNode node = command.op.hasKey() ? nodes.nodeAt(exchange.hash) : null;
        exchange.witness = done -> {
            Result result = done.result;
            if (result.status == Status.BULKY) {
                return; // It is sent again.
            }
            long waitMicros = (System.nanoTime() - startNanos) / 1000;
            boolean hashed = command.op.hasKey() && (now.hashKeys() || command.keyLength > WireLimits.MAX_KEY_BYTES);
            byte[] key = hashed
                    ? Arrays.copyOf(NoteKeys.digest(command.key, command.keyLength), HASH_BYTES)
                    : Arrays.copyOf(command.key, command.keyLength);
            long valueBytes = result.has(Result.HAS_VALUE) || command.has(Options.STREAMED)
                    ? Math.max(0, result.size)
                    : sentBytes;
            String name = Row.command(command);
            add(new Row(
                    count.getAndIncrement(),
                    timeMicros,
                    done.sender().toString(),
                    page,
                    name,
                    Row.outcome(name, result.status),
                    key,
                    hashed,
                    command.keyLength,
                    valueBytes,
                    waitMicros,
                    node == null ? 0 : location.hopsTo(node),
                    command.op.hasKey() ? now.sample() : 1));
        };
    }

    /** Logs the end of a page, with all its requests, sampled or not. */
    public void page(String client, String page, long timeMicros, long requests, long waitMicros) {
        if (settings != null) {
            add(new Row(
                    count.getAndIncrement(),
                    timeMicros,
                    client,
                    page,
                    "page",
                    "",
                    new byte[0],
                    false,
                    0,
                    requests,
                    waitMicros,
                    0,
                    1));
        }
    }

    public static long unixMicros() {
        return ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now());
    }

    private void add(Row row) {
        requireNonNull(ring).set((int) (row.number() % RING_ROWS), row);
    }

    /** Any thread may read. */
    public Batch read(long from, int maxRows) {
        AtomicReferenceArray<@Nullable Row> rows = ring;
        long end = count.get();
        long next = Math.min(end, Math.max(from, end - RING_ROWS));
        long lost = Math.max(0, next - from);
        var text = new StringBuilder();
        for (long stop = Math.min(end, next + maxRows); rows != null && next < stop; next++) {
            Row row = rows.get((int) (next % RING_ROWS));
            if (row == null || row.number() < next) {
                break; // Its loop has numbered it and is about to put it in.
            }
            if (row.number() == next) {
                row.appendTo(text, location.rack());
            } else {
                lost++;
            }
        }
        return new Batch(text.toString(), next, lost);
    }

    /** Stops, and writes out what is left. */
    @Override
    public synchronized void close() {
        stop();
        closeFile();
    }

    private void closeFile() {
        LogFile open = file;
        if (open != null) {
            open.close();
            file = null;
        }
    }
}
