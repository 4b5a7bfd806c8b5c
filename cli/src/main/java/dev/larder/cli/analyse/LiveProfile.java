package dev.larder.cli.analyse;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.larder.cli.cluster.AdminClient;
import dev.larder.net.StartupException;
import dev.larder.tools.profile.Profile;
import dev.larder.tools.profile.Profiler;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Profiles running routers, by way of temporary files. */
final class LiveProfile {
    private static final Duration POLL_PAUSE = Duration.ofMillis(100);

    private final List<LogFollower> followers = new ArrayList<>();
    private final List<Path> files = new ArrayList<>();
    private final List<String> cautions = new ArrayList<>();

    private LiveProfile() {}

    /** Follows the routers until the time is up or {@code stop} opens, and closes them. */
    static Profile of(List<AdminClient> routers, @Nullable Double sample, Duration duration, CountDownLatch stop)
            throws IOException, InterruptedException {
        var live = new LiveProfile();
        try {
            try {
                live.start(routers, sample);
                live.follow(duration, stop);
            } finally {
                live.followers.forEach(LogFollower::close);
            }
            return Profiler.read(live.files).withCautions(live.cautions);
        } finally {
            for (Path file : live.files) {
                Files.deleteIfExists(file);
            }
        }
    }

    /** Logs merge only if they pick and spell keys alike, so one that is already on sets the terms for the rest. */
    private void start(List<AdminClient> routers, @Nullable Double wanted) throws IOException, InterruptedException {
        var states = new ArrayList<JsonNode>();
        for (AdminClient router : routers) {
            files.add(Files.createTempFile("larder-" + router.router().replaceAll("\\W+", "-") + "-", ".csv"));
            followers.add(new LogFollower(router, files.getLast()));
            states.add(router.requestLog());
        }
        List<JsonNode> running =
                states.stream().filter(state -> state.path("on").asBoolean()).toList();
        double sample = running.isEmpty()
                ? requireNonNullElse(wanted, LogFollower.DEFAULT_SAMPLE)
                : running.getFirst().path("sample").asDouble();
        boolean hashKeys =
                !running.isEmpty() && running.getFirst().path("hash_keys").asBoolean();
        if (running.stream()
                .anyMatch(state -> state.path("sample").asDouble() != sample
                        || state.path("hash_keys").asBoolean() != hashKeys)) {
            throw new StartupException(
                    "the routers already log with different samples or key hashing; make them agree, or switch their logs off");
        }
        if (wanted != null && wanted != sample) {
            cautions.add("A router was already logging, so its sample of " + sample + " holds, not --sample.");
        }
        for (int i = 0; i < followers.size(); i++) {
            followers.get(i).start(states.get(i), sample, hashKeys);
        }
    }

    private void follow(Duration duration, CountDownLatch stop) throws InterruptedException {
        long start = System.nanoTime();
        for (boolean last = false; !last; ) {
            last = stop.await(POLL_PAUSE.toMillis(), TimeUnit.MILLISECONDS)
                    || Duration.ofNanos(System.nanoTime() - start).compareTo(duration) >= 0;
            for (LogFollower follower : followers) {
                follower.poll();
            }
        }
        if (followers.stream().allMatch(follower -> follower.rows() == 0)) {
            throw new StartupException(
                    "no request was logged; check that there is traffic, or raise --duration or --sample");
        }
        for (LogFollower follower : followers) {
            long missed = follower.missedRows();
            if (missed > 0) {
                cautions.add(missed + " rows of " + follower.name()
                        + " were lost, so rates are too low. Use a smaller sample.");
            }
        }
    }
}
