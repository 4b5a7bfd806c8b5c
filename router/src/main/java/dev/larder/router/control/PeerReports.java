package dev.larder.router.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Peer;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What routers tell each other, as groups of statistics on their peer listeners. A router also asks itself so. */
final class PeerReports {
    /** How far the present move has come. */
    record Progress(long keys, long bytes) {}

    private static final String LOAD = "load";
    private static final String RATE = "rate";
    private static final String PROGRESS = "progress";
    private static final String DECISIONS = "decisions";
    private static final String PROBLEM = "problem";

    private final Contacts contacts;
    private final LoadLog load;
    private final Journal journal;
    private final Problems problems;
    private final Supplier<Progress> progress;
    private volatile @Nullable String leadersProblem;

    PeerReports(Contacts contacts, LoadLog load, Journal journal, Problems problems, Supplier<Progress> progress) {
        this.contacts = contacts;
        this.load = load;
        this.journal = journal;
        this.problems = problems;
        this.progress = progress;
    }

    /** This router's side. It may take some milliseconds. */
    Map<String, String> answer(String group) {
        var stats = new LinkedHashMap<String, String>();
        switch (group) {
            case LOAD -> stats.putAll(load.report().toStats());
            case RATE -> stats.put(RATE, Long.toString(Math.round(load.requestsPerSecond())));
            case PROGRESS -> stats.putAll(Map.of("keys", "" + progress.get().keys, "bytes", "" + progress.get().bytes));
            case DECISIONS ->
                journal.recent()
                        .forEach(decision -> stats.put(
                                stats.size() + " " + decision.time(),
                                new String(decision.text().getBytes(UTF_8), ISO_8859_1)));
            case PROBLEM ->
                stats.put(
                        PROBLEM,
                        new String(Objects.toString(problems.summary(), "").getBytes(UTF_8), ISO_8859_1));
            default -> {}
        }
        return stats;
    }

    LoadReport load(MapStore.Standing standing) {
        return LoadReport.sum(
                fromAll(standing, LOAD).stream().map(LoadReport::fromStats).toList());
    }

    double requestsPerSecond(MapStore.Standing standing) {
        return fromAll(standing, RATE).stream()
                .mapToLong(stats -> Result.figure(stats, RATE))
                .sum();
    }

    Progress progress(MapStore.Standing standing) {
        Map<String, String> stats = fromLeader(standing, PROGRESS);
        return new Progress(Result.figure(stats, "keys"), Result.figure(stats, "bytes"));
    }

    List<Journal.Decision> decisions(MapStore.Standing standing) {
        return fromLeader(standing, DECISIONS).entrySet().stream()
                .map(entry -> new Journal.Decision(
                        Instant.parse(entry.getKey().split(" ", 2)[1]),
                        new String(entry.getValue().getBytes(ISO_8859_1), UTF_8)))
                .toList();
    }

    /** Asks the leader what holds it up, so that every router can show it. */
    void askLeadersProblem(MapStore.Standing standing) {
        Peer leader = standing.leader();
        if (leader == null || standing.leads()) {
            leadersProblem = null;
            return;
        }
        contacts.report(leader, PROBLEM).thenAccept(report -> {
            String text = report.stats.getOrDefault(PROBLEM, "");
            leadersProblem = text.isEmpty() ? null : new String(text.getBytes(ISO_8859_1), UTF_8);
        });
    }

    @Nullable
    String leadersProblem() {
        return leadersProblem;
    }

    boolean isAlive(Peer router) {
        return contacts.report(router, PROGRESS).join().status == Status.OK;
    }

    private Map<String, String> fromLeader(MapStore.Standing standing, String group) {
        Peer leader = standing.leader();
        return leader == null || standing.leads()
                ? answer(group)
                : contacts.report(leader, group).join().stats;
    }

    /** A router that does not answer counts as having no load. */
    private List<Map<String, String>> fromAll(MapStore.Standing standing, String group) {
        List<CompletableFuture<Result>> others = standing.routers().stream()
                .filter(router -> !router.expelled() && !router.peer().equals(standing.self()))
                .map(router -> contacts.report(router.peer(), group))
                .toList();
        return Stream.concat(Stream.of(answer(group)), others.stream().map(report -> report.join().stats))
                .toList();
    }
}
