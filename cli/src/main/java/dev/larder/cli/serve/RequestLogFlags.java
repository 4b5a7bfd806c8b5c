package dev.larder.cli.serve;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.net.StartupException;
import dev.larder.routing.log.RequestLog;
import dev.larder.routing.remote.Location;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of a router's request log. */
@HelpGroup(Topic.REQUEST_LOG)
final class RequestLogFlags {
    @Option(
            names = "--request-log",
            paramLabel = "FILE",
            description = "Log a sample of the requests here, for larder profile. Values are never logged.")
    @Nullable
    Path file;

    @Option(
            names = "--request-log-sample",
            paramLabel = "SHARE",
            description =
                    "The share of keys to log (default: ${DEFAULT-VALUE}); 0 waits for the admin API to start the log.")
    double sample = RequestLog.Settings.DEFAULT_SAMPLE;

    @Option(
            names = "--request-log-size",
            paramLabel = "SIZE",
            converter = Quantities.Bytes.class,
            description = "The most that FILE and FILE.1 take together (default: 64m).")
    long maxBytes = RequestLog.DEFAULT_MAX_BYTES;

    @Option(names = "--request-log-hash-keys", description = "Log hashes in place of keys.")
    boolean hashKeys;

    void check() {
        if (!(sample >= 0 && sample <= 1)) {
            throw new UsageException("--request-log-sample must be from 0 to 1");
        }
        Quantities.within("--request-log-size", maxBytes, 64 << 10, 1L << 40);
    }

    RequestLog open(Location site) {
        var log = new RequestLog(site);
        if (hashKeys) {
            log.alwaysHashKeys();
        }
        if (file != null) {
            try {
                log.writeTo(file, maxBytes);
            } catch (IOException e) {
                throw StartupException.cannot("write the request log", file, e);
            }
            if (sample > 0) {
                log.start(new RequestLog.Settings(sample, hashKeys));
            }
        }
        return log;
    }
}
