package dev.larder.cli.cluster;

import com.fasterxml.jackson.databind.JsonNode;
import dev.larder.net.StartupException;
import dev.larder.routing.NodeAddress;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;

@Command(
        name = "cluster",
        description = {
            "Shows and changes a running cluster, through a router's admin API.",
            "",
            "Examples:",
            "  larder cluster status",
            "  larder cluster add c=10.0.0.7:11211",
            ""
        })
public final class ClusterCommand {
    private static final String JSON_HELP = "Print the admin API's JSON.";
    private static final String NO_WAIT_HELP = "Return at once, while the keys move.";
    private static final String UNLISTED = "unlisted";
    private static final Duration POLL_PAUSE = Duration.ofMillis(500);

    @Option(
            names = "--router",
            paramLabel = "URL",
            scope = ScopeType.INHERIT,
            description = "Any router's HTTP listener (default: http://127.0.0.1:8211).")
    String router = "http://127.0.0.1:8211";

    @Mixin
    final AdminFlags admin = new AdminFlags();

    @Command(name = "status", description = "Lists the nodes, their load and evictions, and any move under way.")
    void status(@Option(names = "--json", description = JSON_HELP) boolean json) throws InterruptedException {
        show(AdminClient::cluster, json, ClusterReports::status);
    }

    @Command(name = "hot-keys", description = "Lists the busiest keys.")
    void hotKeys(@Option(names = "--json", description = JSON_HELP) boolean json) throws InterruptedException {
        show(AdminClient::hotKeys, json, ClusterReports::hotKeys);
    }

    @Command(name = "prefixes", description = "Shows who uses the memory: items, reads and evictions by key prefix.")
    void prefixes(@Option(names = "--json", description = JSON_HELP) boolean json) throws InterruptedException {
        show(AdminClient::prefixes, json, ClusterReports::prefixes);
    }

    @Command(name = "miss-curve", description = "Forecasts the misses with more or less memory.")
    void missCurve(@Option(names = "--json", description = JSON_HELP) boolean json) throws InterruptedException {
        show(AdminClient::missCurve, json, ClusterReports::missCurve);
    }

    @Command(name = "slow", description = "Lists the router's latest slow requests, with their nodes and causes.")
    void slow(@Option(names = "--json", description = JSON_HELP) boolean json) throws InterruptedException {
        show(AdminClient::slowRequests, json, ClusterReports::slowRequests);
    }

    private interface Question {
        JsonNode ask(AdminClient client) throws InterruptedException;
    }

    private void show(Question question, boolean json, Function<JsonNode, String> forPeople)
            throws InterruptedException {
        try (AdminClient client = admin.connect("--router", router)) {
            JsonNode report = question.ask(client);
            warn(report);
            System.out.println(json ? report.toPrettyString() : forPeople.apply(report));
        }
    }

    @Command(name = "flush-prefix", description = "Removes every key that begins with a prefix.")
    void flushPrefix(@Parameters(paramLabel = "PREFIX", description = "Such as cart: or user:42:") String prefix)
            throws InterruptedException {
        try (AdminClient client = admin.connect("--router", router)) {
            client.flushPrefix(prefix);
            System.out.println("The keys that began with " + Columns.printable(prefix) + " are gone.");
        }
    }

    @Command(name = "add", description = "Adds a node, and waits until its keys have moved to it.")
    void add(
            @Parameters(paramLabel = "NODE", description = "[name=]host:port[@rack]") NodeAddress node,
            @Option(names = "--no-wait", description = NO_WAIT_HELP) boolean noWait)
            throws InterruptedException {
        try (AdminClient client = admin.connect("--router", router)) {
            String name = node.name();
            warn(client.add((name.equals(node.address()) ? "" : name + "=")
                    + node.address()
                    + (node.rack().isEmpty() ? "" : "@" + node.rack())));
            System.out.println(name + " is joining.");
            if (!noWait) {
                String state = awaitStateOtherThan(Set.of("joining"), name, client);
                if (!state.equals("active")) {
                    throw new StartupException(name + " did not join, and is " + state + "; see the router's log");
                }
                System.out.println(name + " is active.");
            }
        }
    }

    @Command(name = "drain", description = "Moves a node's keys to the others, and waits until it has left.")
    void drain(
            @Parameters(paramLabel = "NAME", description = "As status lists it.") String name,
            @Option(names = "--no-wait", description = NO_WAIT_HELP) boolean noWait)
            throws InterruptedException {
        try (AdminClient client = admin.connect("--router", router)) {
            warn(client.drain(name));
            System.out.println(name + " is draining.");
            if (!noWait) {
                if (!awaitStateOtherThan(Set.of("draining", "down"), name, client)
                        .equals(UNLISTED)) {
                    throw new StartupException("the drain of " + name + " has been cancelled");
                }
                System.out.println(name + " has left the cluster, and can be stopped.");
            }
        }
    }

    @Command(name = "cancel", description = "Calls off the adding or draining of a node. Keys that have moved go back.")
    void cancel(@Parameters(paramLabel = "NAME", description = "As status lists it.") String name)
            throws InterruptedException {
        try (AdminClient client = admin.connect("--router", router)) {
            client.cancel(name);
            System.out.println("Cancelled. \"larder cluster status\" shows any keys that are moving back.");
        }
    }

    private static void warn(JsonNode reply) {
        if (reply.hasNonNull("warning")) {
            System.err.println(
                    "Warning: " + Columns.printable(reply.path("warning").asText()) + ".");
        }
    }

    /** Prints progress whenever it changes, and returns the state that ended the wait. */
    private static String awaitStateOtherThan(Set<String> passing, String name, AdminClient client)
            throws InterruptedException {
        List<String> shown = List.of();
        while (true) {
            JsonNode cluster = poll(client);
            String state = stateOf(name, cluster);
            if (!passing.contains(state)) {
                return state;
            }
            List<String> news = ClusterReports.news(cluster);
            if (!news.equals(shown)) {
                news.forEach(System.out::println);
                shown = news;
            }
            Thread.sleep(POLL_PAUSE);
        }
    }

    private static JsonNode poll(AdminClient client) throws InterruptedException {
        try {
            return client.cluster();
        } catch (StartupException e) {
            throw new StartupException("the change was accepted, but cannot be followed: " + e.getMessage(), e);
        }
    }

    private static String stateOf(String name, JsonNode cluster) {
        for (JsonNode node : cluster.path("nodes")) {
            if (node.path("name").asText().equals(name)
                    || node.path("address").asText().equals(name)) {
                return node.path("state").asText();
            }
        }
        return UNLISTED;
    }
}
