package dev.larder.cli.analyse;

import static java.util.Objects.requireNonNullElse;

import dev.larder.cli.cluster.AdminClient;
import dev.larder.cli.cluster.AdminFlags;
import dev.larder.cli.options.ReportFlags;
import dev.larder.cli.options.UsageException;
import dev.larder.net.StartupException;
import dev.larder.tools.profile.Profile;
import dev.larder.tools.profile.ProfileJson;
import dev.larder.tools.profile.ProfileReport;
import dev.larder.tools.profile.Profiler;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "profile",
        description = {
            "Reports how an application uses the cache, from request logs or live routers.",
            "",
            "Example:",
            "  larder profile --follow 127.0.0.1:8211 --sample 1 --save profile.json",
            ""
        })
public final class ProfileCommand implements Callable<Integer> {
    private static final Duration DEFAULT_DURATION = Duration.ofSeconds(30);
    private static final Duration TIME_TO_FINISH = Duration.ofMinutes(2);

    @Parameters(paramLabel = "LOG", description = "The request logs of all racks, gzipped or not.")
    List<Path> logs = new ArrayList<>();

    @Option(
            names = "--follow",
            paramLabel = "URL",
            split = ",",
            description = "Read these routers' logs live, switching them on meanwhile.")
    List<String> routers = new ArrayList<>();

    @Option(
            names = "--duration",
            paramLabel = "TIME",
            description = "How long to follow; Ctrl-C ends it sooner (default: 30s).")
    @Nullable
    Duration duration;

    @Option(
            names = "--sample",
            paramLabel = "PART",
            description = "The share of keys to log while following (default: 0.01).")
    @Nullable
    Double sample;

    @Option(
            names = "--save",
            paramLabel = "FILE",
            description = "Also write the JSON here, for \"larder plan --profile\".")
    @Nullable
    Path saveTo;

    @Mixin
    final ReportFlags output = new ReportFlags();

    @Mixin
    final AdminFlags admin = new AdminFlags();

    @Override
    public Integer call() throws InterruptedException {
        if (logs.isEmpty() == routers.isEmpty()) {
            throw new UsageException("give either request logs or --follow URL");
        }
        if (routers.isEmpty() && (duration != null || sample != null)) {
            throw new UsageException("--duration and --sample are for --follow");
        }
        if (sample != null && !(sample > 0 && sample <= 1)) {
            throw new UsageException("--sample must be above 0 and at most 1, such as 0.01 for one key in 100");
        }
        ReportFlags.requireWritable(saveTo, logs);
        ReportFlags.requireWritable(output.html, logs);
        try {
            if (routers.isEmpty()) {
                report(Profiler.read(logs));
            } else {
                follow();
            }
        } catch (IOException e) {
            throw new StartupException(String.valueOf(e.getMessage()), e);
        }
        return 0;
    }

    private void follow() throws IOException, InterruptedException {
        var clients = new LinkedHashMap<String, AdminClient>();
        for (String router : routers) {
            AdminClient client = admin.connect("--follow", router);
            if (clients.putIfAbsent(client.router(), client) != null) {
                client.close();
            }
        }
        var stop = new CountDownLatch(1);
        var finished = new CompletableFuture<Boolean>();
        // On a signal the JVM lives as long as this hook does: until the routers are restored and the report is out.
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            stop.countDown();
            finished.completeOnTimeout(false, TIME_TO_FINISH.toSeconds(), TimeUnit.SECONDS)
                    .join();
        }));
        try {
            report(LiveProfile.of(
                    List.copyOf(clients.values()), sample, requireNonNullElse(duration, DEFAULT_DURATION), stop));
        } finally {
            finished.complete(true);
        }
    }

    private void report(Profile profile) {
        String json = ProfileJson.write(profile);
        output.emit(ProfileReport.of(profile), () -> json);
        if (saveTo != null) {
            ReportFlags.write(saveTo, json);
        }
    }
}
