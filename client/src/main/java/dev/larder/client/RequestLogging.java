package dev.larder.client;

import static java.util.Objects.requireNonNull;

import dev.larder.routing.log.RequestLog;
import java.nio.file.Path;

/** What {@link LarderClient#startLog} records, for {@code larder profile}. Values are never logged. */
public final class RequestLogging {
    final Path file;
    final RequestLog.Settings settings;
    final long maxBytes;

    private RequestLogging(Path file, RequestLog.Settings settings, long maxBytes) {
        this.file = file;
        this.settings = settings;
        this.maxBytes = maxBytes;
    }

    /** One key in a hundred, in at most 64 MiB. */
    public static RequestLogging to(Path file) {
        return new RequestLogging(
                requireNonNull(file),
                new RequestLog.Settings(RequestLog.Settings.DEFAULT_SAMPLE, false),
                RequestLog.DEFAULT_MAX_BYTES);
    }

    /** The share of the keys whose requests are logged, above 0 and up to 1. */
    public RequestLogging sample(double share) {
        return new RequestLogging(file, new RequestLog.Settings(share, settings.hashKeys()), maxBytes);
    }

    public RequestLogging hashKeys() {
        return new RequestLogging(file, new RequestLog.Settings(settings.sample(), true), maxBytes);
    }

    /** The most that the file and its forerunner, {@code FILE.1}, take together. */
    public RequestLogging maxBytes(long bytes) {
        return new RequestLogging(file, settings, bytes);
    }
}
