package dev.larder.tools.trace;

import dev.larder.placement.sizing.Access;
import dev.larder.tools.TextFile;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;

/**
 * Reads a trace into a {@link Workload} of bounded size. Whenever the keys or the rows grow too many, half of the keys are
 * let go, chosen by their hashes, so that each key that stays has all its requests.
 */
public final class TraceReader {
    /** Enough for a model, and they fit in a heap of 256 MiB with it. */
    public static final int MODELLED_KEYS = 300_000;

    private static final int ROWS_PER_KEY = 10;
    private static final int MAX_KEY_BYTES = 250;
    private static final int PROGRESS_ROWS = 2_000_000;

    private static final class Key {
        final byte[] bytes;
        final int level;
        int number;
        int valueBytes = -1;
        int ttlSeconds;

        Key(byte[] bytes, int level, int number) {
            this.bytes = bytes;
            this.level = level;
            this.number = number;
        }
    }

    private final Rows rows;
    private final int maxKeys;
    private final Map<String, Key> keys = new LinkedHashMap<>();
    private final long[] totals = new long[Workload.Kind.values().length];
    private int[] requests = new int[1024];
    private int[] counts = new int[1024];
    private int length;

    /** One key in 2 to this power is kept. */
    private int level;

    private double firstSeconds = -1;
    private double lastSeconds = -1;

    private TraceReader(Rows rows, int maxKeys) {
        this.maxKeys = maxKeys;
        this.rows = rows;
    }

    /**
     * A failure's message names the file, the line and the cause.
     *
     * @param maxReads the rest of the file is left unread once it has given so many
     */
    public static Workload read(Path file, int defaultValueBytes, long maxReads, int maxKeys, Consumer<String> progress)
            throws IOException {
        try (InputStream packed = Files.newInputStream(file);
                BufferedInputStream bytes = TextFile.unpacked(packed)) {
            var reader = new TraceReader(
                    OracleRows.looksLike(bytes) ? new OracleRows(bytes) : new TextRows(TextFile.of(bytes)), maxKeys);
            boolean whole = reader.readUpTo(maxReads, progress);
            return reader.workload(defaultValueBytes, whole);
        } catch (Rows.BadRow e) {
            throw new IOException(file + ":" + e.getMessage(), e);
        } catch (IOException e) {
            throw TextFile.unreadable(file, e);
        }
    }

    /** Returns whether that was all. */
    private boolean readUpTo(long maxReads, Consumer<String> progress) throws IOException {
        long rowsRead = 0;
        for (Rows.Row row; (row = rows.next()) != null; ) {
            if (total(Workload.Kind.READ) >= maxReads) {
                return false;
            }
            add(row);
            if (++rowsRead % PROGRESS_ROWS == 0) {
                progress.accept(String.format(Locale.ROOT, "read %,d rows of the trace", rowsRead));
            }
            while (keys.size() > maxKeys || length > ROWS_PER_KEY * maxKeys) {
                halve();
            }
        }
        return true;
    }

    @SuppressWarnings("EnumOrdinal") // The number never leaves this class.
    private long total(Workload.Kind kind) {
        return totals[kind.ordinal()];
    }

    @SuppressWarnings("EnumOrdinal")
    private void add(Rows.Row row) {
        totals[row.kind().ordinal()] += row.count();
        firstSeconds = firstSeconds < 0 ? row.seconds() : firstSeconds;
        lastSeconds = Math.max(lastSeconds, row.seconds());
        int keyLevel = Access.Key.levelOf(
                row.key().chars().asLongStream().reduce(0, (hash, next) -> hash * 0x100000001B3L + next));
        if (keyLevel < level) {
            return;
        }
        Key key = keys.computeIfAbsent(row.key(), name -> new Key(padded(name, row.keyBytes()), keyLevel, keys.size()));
        key.valueBytes =
                row.valueBytes() >= 0 && row.kind() != Workload.Kind.DELETE ? row.valueBytes() : key.valueBytes;
        key.ttlSeconds = row.ttlSeconds() > 0 ? row.ttlSeconds() : key.ttlSeconds;
        append(row.kind().of(key.number), row.count());
    }

    /** An anonymous key takes as much memory as the real one did. */
    private byte[] padded(String key, int realBytes) {
        byte[] bytes = key.getBytes(rows.keyCharset());
        byte[] padded = Arrays.copyOf(bytes, Math.max(bytes.length, Math.min(realBytes, MAX_KEY_BYTES)));
        Arrays.fill(padded, bytes.length, padded.length, (byte) '~');
        return padded;
    }

    private void append(int request, int count) {
        if (length > 0 && requests[length - 1] == request && counts[length - 1] < Integer.MAX_VALUE - count) {
            counts[length - 1] += count;
            return;
        }
        if (length == requests.length) {
            requests = Arrays.copyOf(requests, Math.min(2 * length, ROWS_PER_KEY * maxKeys + 1));
            counts = Arrays.copyOf(counts, requests.length);
        }
        requests[length] = request;
        counts[length++] = count;
    }

    private void halve() {
        level++;
        List<Key> byOldNumber = List.copyOf(keys.values());
        keys.values().removeIf(key -> key.level < level);
        int number = 0;
        for (Key key : keys.values()) {
            key.number = number++;
        }
        int oldLength = length;
        length = 0;
        for (int i = 0; i < oldLength; i++) {
            Key key = byOldNumber.get(Workload.keyOf(requests[i]));
            if (key.level >= level) {
                append(Workload.kindOf(requests[i]).of(key.number), counts[i]);
            }
        }
    }

    private Workload workload(int defaultValueBytes, boolean whole) throws IOException {
        int[] kept = Arrays.copyOf(requests, length);
        int[] repeats = Arrays.copyOf(counts, length);
        long reads = total(Workload.Kind.READ);
        long keptReads = IntStream.range(0, length)
                .filter(i -> Workload.kindOf(kept[i]) == Workload.Kind.READ)
                .mapToLong(i -> repeats[i])
                .sum();
        if (keptReads == 0) {
            throw new IOException("it has no reads");
        }
        boolean hasSizes = keys.values().stream().anyMatch(key -> key.valueBytes >= 0);
        // In a trace of a cache's commands, a key that was never written and never hit does not exist.
        int unknownBytes = rows.hasKinds() && hasSizes ? Workload.ABSENT : defaultValueBytes;
        return new Workload(
                description(whole),
                keys.values().stream().map(key -> key.bytes).toList(),
                keys.values().stream()
                        .mapToInt(key -> key.valueBytes < 0 ? unknownBytes : key.valueBytes)
                        .toArray(),
                () -> replay(kept, repeats),
                new Workload.Origin(
                        rows.description(),
                        rows.hasKinds(),
                        keys.values().stream().mapToInt(key -> key.ttlSeconds).toArray(),
                        lastSeconds > firstSeconds ? (double) reads / (lastSeconds - firstSeconds) : 0,
                        level,
                        reads,
                        keptReads));
    }

    private String description(boolean whole) {
        String writes = rows.hasKinds()
                ? ", " + total(Workload.Kind.WRITE) + " writes and " + total(Workload.Kind.DELETE) + " deletes"
                : "";
        return (whole ? "a trace of " : "a trace's first ") + total(Workload.Kind.READ) + " reads" + writes + " of "
                + (level == 0
                        ? keys.size() + " keys"
                        : "about " + ((long) keys.size() << level) + " keys, of which 1 in " + (1L << level)
                                + " is replayed");
    }

    /** The trace starts again when it ends. */
    private static IntSupplier replay(int[] requests, int[] counts) {
        return new IntSupplier() {
            private int row;
            private int given;

            @Override
            public int getAsInt() {
                if (given == counts[row]) {
                    row = (row + 1) % requests.length;
                    given = 0;
                }
                given++;
                return requests[row];
            }
        };
    }
}
