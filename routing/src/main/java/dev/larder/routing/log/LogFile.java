package dev.larder.routing.log;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.slf4j.LoggerFactory;

/** Appends a log's rows to a file, on a thread of its own. At half the size limit the file becomes {@code FILE.1}. */
final class LogFile {
    private static final int MIN_BYTES = 64 << 10;
    private static final int DRAIN_MILLIS = 100;

    /** Few enough that a batch of the longest rows fits the smallest file. */
    private static final int BATCH_ROWS = 16;

    final Path path;
    private final RequestLog log;
    private final long halfBytes;
    private final LongAdder dropped = new LongAdder();
    private final ScheduledExecutorService writer;
    private OutputStream out;
    private long bytes;
    private long next;
    private boolean failing;

    LogFile(RequestLog log, Path path, long maxBytes) throws IOException {
        if (maxBytes < MIN_BYTES) {
            throw new IllegalArgumentException("a request log needs at least " + MIN_BYTES + " bytes");
        }
        this.log = log;
        this.path = path;
        halfBytes = maxBytes / 2;
        next = log.rows();
        out = open();
        writer = Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("request-log", true));
        writer.scheduleWithFixedDelay(this::drain, DRAIN_MILLIS, DRAIN_MILLIS, TimeUnit.MILLISECONDS);
    }

    long dropped() {
        return dropped.sum();
    }

    /** Keys may be secrets, so a new file is its owner's alone. An old one may end in mid-line. */
    private OutputStream open() throws IOException {
        bytes = Files.exists(path) ? Files.size(path) : 0;
        if (bytes > 0 && !isLog()) {
            throw new IOException("it holds something other than a request log");
        }
        if (!Files.exists(path)
                && path.getFileSystem().supportedFileAttributeViews().contains("posix")) {
            Files.createFile(path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        }
        var opened = new BufferedOutputStream(
                Files.newOutputStream(path, StandardOpenOption.CREATE, StandardOpenOption.APPEND), 64 << 10);
        byte[] header = ((bytes > 0 ? "\n" : "") + Row.HEADER).getBytes(US_ASCII);
        opened.write(header);
        opened.flush();
        bytes += header.length;
        return opened;
    }

    private boolean isLog() throws IOException {
        try (InputStream in = Files.newInputStream(path)) {
            return new String(in.readNBytes(64), US_ASCII).contains("version,time_us");
        }
    }

    private void drain() {
        long end = log.rows();
        try {
            if (failing) {
                out = open();
            }
            for (long before = -1; next < end && next != before; ) {
                before = next;
                RequestLog.Batch batch = log.read(next, BATCH_ROWS);
                write(batch.rows().getBytes(US_ASCII));
                dropped.add(batch.lost());
                next = batch.next();
            }
            out.flush();
            failing = false;
        } catch (IOException e) {
            if (!failing) {
                LoggerFactory.getLogger(LogFile.class)
                        .warn("cannot write the request log {}: {}", path, e.getMessage());
            }
            failing = true;
            closeQuietly();
        }
    }

    private void write(byte[] rows) throws IOException {
        if (bytes + rows.length > halfBytes) {
            out.close();
            Files.move(path, path.resolveSibling(path.getFileName() + ".1"), StandardCopyOption.REPLACE_EXISTING);
            out = open();
        }
        out.write(rows);
        bytes += rows.length;
    }

    private void closeQuietly() {
        try {
            out.close();
        } catch (IOException e) {
            // Every drain flushes, so this failure has been reported there.
        }
    }

    void close() {
        CompletableFuture.runAsync(
                        () -> {
                            drain();
                            closeQuietly();
                            writer.shutdown();
                        },
                        writer)
                .join();
    }
}
