package dev.larder.router.control.reports;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.placement.sizing.Forecast;
import dev.larder.protocol.Result;
import dev.larder.router.cluster.Decision;
import dev.larder.router.cluster.Routers;
import dev.larder.router.control.context.Contacts;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Journal;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Peer;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What routers tell each other, as groups of statistics on their peer listeners. A router also asks itself so. */
public final class PeerReports {
    /** How far the present move has come. */
    public record Progress(long keys, long bytes) {
        public String whenDone() {
            return "the move is done: %d keys, %d bytes".formatted(keys, bytes);
        }
    }

    private static final String LOAD = "load";
    private static final String RATE = "rate";
    private static final String PROGRESS = "progress";
    private static final String DECISIONS = "decisions";
    private static final String PROBLEM = "problem";

    private final Loop loop;
    private final Contacts contacts;
    private final LoadLog load;
    private final Journal journal;
    private final Supplier<@Nullable String> problem;
    private final Supplier<Progress> progress;
    private volatile @Nullable String leadersProblem;
    private volatile Routers.@Nullable Own own;

    public PeerReports(
            ControlContext context, LoadLog load, Supplier<Progress> progress, Supplier<@Nullable String> problem) {
        loop = context.loop();
        contacts = context.contacts();
        journal = context.journal();
        this.problem = problem;
        this.load = load;
        this.progress = progress;
    }

    /** This router's side. Summing the load may take some milliseconds. */
    public CompletableFuture<Map<String, String>> answer(String group) {
        Routers.Own others = own;
        return switch (group) {
            case LOAD, RATE -> loop.offload(() -> compose(group));
            case PROGRESS, DECISIONS, PROBLEM -> completedFuture(compose(group));
            default -> others == null ? completedFuture(Map.of()) : others.answer(group);
        };
    }

    /** Lets the rest of this router answer further groups, and ask the other routers for them. */
    public Routers join(Routers.Own rest, Supplier<MapStore.@Nullable Snapshot> latest) {
        own = rest;
        return new Routers() {
            @Override
            public boolean leads() {
                MapStore.Snapshot now = latest.get();
                return now != null && now.leads();
            }

            @Override
            public CompletableFuture<List<Map<String, String>>> askAll(String group) {
                MapStore.Snapshot now = latest.get();
                return now == null ? completedFuture(List.of()) : fromAll(now, group);
            }

            @Override
            public CompletableFuture<Map<String, String>> askLeader(String group) {
                MapStore.Snapshot now = latest.get();
                return now == null ? completedFuture(Map.of()) : fromLeader(now, group);
            }
        };
    }

    public Forecast forecast() {
        Routers.Own rest = own;
        return rest == null ? Forecast.NONE : rest.forecast();
    }

    private Map<String, String> compose(String group) {
        var stats = new LinkedHashMap<String, String>();
        switch (group) {
            case LOAD -> stats.putAll(load.report().toStats());
            case RATE -> stats.put(RATE, Long.toString(Math.round(load.requestsPerSecond())));
            case PROGRESS -> {
                stats.put("keys", "" + progress.get().keys);
                stats.put("bytes", "" + progress.get().bytes);
            }
            case DECISIONS ->
                journal.recent()
                        .forEach(decision -> stats.put(
                                stats.size() + " " + decision.time(),
                                new String(decision.text().getBytes(UTF_8), ISO_8859_1)));
            case PROBLEM ->
                stats.put(
                        PROBLEM, new String(Objects.toString(problem.get(), "").getBytes(UTF_8), ISO_8859_1));
            default -> {}
        }
        return stats;
    }

    public CompletableFuture<LoadReport> load(MapStore.Snapshot snapshot) {
        return fromAll(snapshot, LOAD)
                .thenApply(all ->
                        LoadReport.sum(all.stream().map(LoadReport::fromStats).toList()));
    }

    public CompletableFuture<Long> requestsPerSecond(MapStore.Snapshot snapshot) {
        return fromAll(snapshot, RATE)
                .thenApply(all -> all.stream()
                        .mapToLong(stats -> Result.figure(stats, RATE))
                        .sum());
    }

    public CompletableFuture<Progress> progress(MapStore.Snapshot snapshot) {
        return fromLeader(snapshot, PROGRESS)
                .thenApply(stats -> new Progress(Result.figure(stats, "keys"), Result.figure(stats, "bytes")));
    }

    public CompletableFuture<List<Decision>> decisions(MapStore.Snapshot snapshot) {
        return fromLeader(snapshot, DECISIONS)
                .thenApply(stats -> stats.entrySet().stream()
                        .map(entry -> new Decision(
                                Instant.parse(entry.getKey().split(" ", 2)[1]),
                                new String(entry.getValue().getBytes(ISO_8859_1), UTF_8)))
                        .toList());
    }

    /** Asks the leader what holds it up, so that every router can show it. */
    public void askLeadersProblem(MapStore.Snapshot snapshot) {
        Peer leader = snapshot.leader();
        if (leader == null || snapshot.leads()) {
            leadersProblem = null;
            return;
        }
        contacts.report(leader, PROBLEM).thenAccept(report -> {
            String text = report.stats.getOrDefault(PROBLEM, "");
            leadersProblem = text.isEmpty() ? null : new String(text.getBytes(ISO_8859_1), UTF_8);
        });
    }

    @Nullable
    public String leadersProblem() {
        return leadersProblem;
    }

    private CompletableFuture<Map<String, String>> fromLeader(MapStore.Snapshot snapshot, String group) {
        return from(Objects.requireNonNullElse(snapshot.leader(), snapshot.self()), snapshot, group);
    }

    private CompletableFuture<Map<String, String>> from(Peer router, MapStore.Snapshot snapshot, String group) {
        return router.equals(snapshot.self())
                ? answer(group)
                : contacts.report(router, group).thenApply(report -> report.stats);
    }

    /** A router that does not answer counts as having no load. */
    private CompletableFuture<List<Map<String, String>>> fromAll(MapStore.Snapshot snapshot, String group) {
        return Futures.each(
                snapshot.routers().stream().filter(router -> !router.expelled()).toList(),
                router -> from(router.peer(), snapshot, group));
    }
}
