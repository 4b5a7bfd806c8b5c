package dev.larder.cli.analyse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.larder.cli.cluster.AdminClient;
import dev.larder.net.StartupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Copies one router's request log into a file, and on closing leaves the router's log as it was found. */
final class LogFollower implements AutoCloseable {
    static final double DEFAULT_SAMPLE = 0.01;

    private final AdminClient router;
    private final Path file;
    private boolean switchedOn;
    private long cursor;
    private long rows;
    private long droppedBefore;
    private long missedRows;

    LogFollower(AdminClient router, Path file) {
        this.router = router;
        this.file = file;
    }

    /** A log that was found on keeps its settings. */
    void start(JsonNode found, double sample, boolean hashKeys) throws InterruptedException {
        JsonNode status = found;
        if (!found.path("on").asBoolean()) {
            try {
                status = router.startRequestLog(sample, hashKeys);
            } catch (StartupException e) {
                switchedOn = e.getCause() instanceof IOException; // With no answer, it may have been done.
                throw e;
            }
            switchedOn = true;
        }
        cursor = status.path("rows").asLong();
        droppedBefore = status.path("dropped").asLong();
    }

    void poll() throws InterruptedException {
        JsonNode batch = router.requestLogRows(cursor);
        long lost = batch.path("lost").asLong();
        long next = batch.path("next").asLong();
        rows += Math.max(0, next - cursor - lost);
        missedRows += lost;
        cursor = next;
        try {
            Files.writeString(
                    file, batch.path("csv").asText() + "\n", StandardOpenOption.CREATE, StandardOpenOption.APPEND);
        } catch (IOException e) {
            throw StartupException.cannot("write", file, e);
        }
    }

    /** The rows that the router dropped, or overwrote before they were fetched. */
    long missedRows() throws InterruptedException {
        return missedRows + Math.max(0, router.requestLog().path("dropped").asLong() - droppedBefore);
    }

    long rows() {
        return rows;
    }

    String name() {
        return router.router();
    }

    @Override
    public void close() {
        try (router) {
            if (switchedOn) {
                router.stopRequestLog();
            }
        } catch (StartupException e) {
            System.err.println("larder: the request log of " + name() + " may still be on: " + e.getMessage());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
