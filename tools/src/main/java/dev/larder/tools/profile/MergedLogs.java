package dev.larder.tools.profile;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Several logs as one, in time order. A row is written when its request ends, so each log is only nearly in order. */
final class MergedLogs implements Closeable {
    private static final int WINDOW_ROWS = 65_536;
    private static final Comparator<Entry> BY_TIME =
            Comparator.<Entry>comparingLong(entry -> entry.row().timeUs()).thenComparingLong(Entry::number);

    private final List<LogReader> readers = new ArrayList<>();
    private final PriorityQueue<Entry> heads = new PriorityQueue<>(BY_TIME);
    private final PriorityQueue<Entry> window = new PriorityQueue<>(BY_TIME);
    private long rows;

    private record Entry(Row row, long number, LogReader reader) {}

    void add(Path file) throws IOException {
        var reader = new LogReader(file);
        readers.add(reader);
        advance(reader);
    }

    @Nullable
    Row next() throws IOException {
        while (window.size() < WINDOW_ROWS && !heads.isEmpty()) {
            Entry first = heads.remove();
            window.add(first);
            advance(first.reader());
        }
        return window.isEmpty() ? null : window.remove().row();
    }

    long cutLines() {
        return readers.stream().mapToLong(LogReader::cutLines).sum();
    }

    private void advance(LogReader reader) throws IOException {
        Row row = reader.next();
        if (row != null) {
            heads.add(new Entry(row, rows++, reader));
        }
    }

    @Override
    public void close() throws IOException {
        for (LogReader reader : readers) {
            reader.close();
        }
    }
}
