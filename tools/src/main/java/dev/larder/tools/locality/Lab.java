package dev.larder.tools.locality;

import dev.larder.client.LarderException;
import dev.larder.placement.CostModel.Design;
import dev.larder.placement.Flow;
import dev.larder.placement.Usage;
import dev.larder.tools.Processes;
import dev.larder.tools.Table;
import dev.larder.tools.plan.Plan;
import dev.larder.tools.plan.Question;
import dev.larder.tools.profile.Profile;
import dev.larder.tools.profile.Profiler;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Does what an operator would: records a load under spread, has it profiled and planned, and then tries every scheme.
 * The planner learns of the load and the links from the logs alone.
 */
public final class Lab {
    private static final double NOTABLE_SHARE = 0.01;
    private final List<Processes.Server> nodes = new ArrayList<>();
    private final Table profiles = new Table(
            "profiles",
            "What the profiler found in the logs of spread",
            "load",
            "requests",
            "ps",
            "read share",
            "object bytes",
            "switch ms",
            "base ms");
    private final Table schemes = new Table(
            "schemes",
            "Bytes across racks as a share of central's, and mean latency",
            "load",
            "scheme",
            "traffic %",
            "predicted %",
            "latency ms",
            "predicted ms",
            "lost keys");

    private Lab() {}

    /** Tells {@code progress} each load's name as it begins. */
    public static List<Table> measure(Processes processes, List<Load> loads, Consumer<String> progress)
            throws IOException, InterruptedException {
        var lab = new Lab();
        try {
            for (int i = 0; i < Network.NODES; i++) {
                lab.nodes.add(processes.serve("server", "-t", "1", "-m", "256"));
            }
            lab.warmUp(Script.of(loads.getFirst()));
            for (Load load : loads) {
                progress.accept(load.name());
                lab.compare(load, Script.of(load));
            }
            return List.of(lab.profiles, lab.schemes);
        } catch (LarderException e) {
            throw new IOException(e.getMessage(), e);
        } finally {
            lab.nodes.forEach(Processes.Server::close);
        }
    }

    /** Has the JVMs compile their code, or the first trial would make the links look slower than they are. */
    private void warmUp(Script script) throws IOException, InterruptedException {
        try (var network = new Network(nodes, new Profile.Delays(0, 0))) {
            for (Design design : Design.values()) {
                Trial.run(network, new Contender(design, false), script, List.of());
            }
        }
    }

    private void compare(Load load, Script script) throws IOException, InterruptedException {
        Path folder = Files.createTempDirectory("larder-locality");
        try (var network = new Network(nodes, load.delays())) {
            List<Path> logs = IntStream.range(0, Network.RACKS)
                    .mapToObj(rack -> folder.resolve(Network.rackName(rack) + ".csv"))
                    .toList();
            Trial.Outcome central = Trial.run(network, Contender.CENTRAL, script, List.of());
            Trial.Outcome spread = Trial.run(network, Contender.SPREAD, script, logs);
            Map<Contender, Trial.Outcome> done = Map.of(Contender.CENTRAL, central, Contender.SPREAD, spread);
            for (Plan.Estimate predicted : worthTrying(plan(load, Profiler.read(logs)))) {
                Contender contender = Contender.of(predicted);
                Trial.Outcome measured = done.containsKey(contender)
                        ? done.get(contender)
                        : Trial.run(network, contender, script, List.of());
                schemes.add(
                        load.name(),
                        predicted.label(),
                        100.0 * measured.bytesAcrossRacks() / central.bytesAcrossRacks(),
                        100 * predicted.network(),
                        measured.meanMs(),
                        predicted.latencyMs(),
                        measured.lost());
            }
        } finally {
            delete(folder);
        }
    }

    /** Where copies serve next to nothing, doing without them would only repeat a trial. */
    private static List<Plan.Estimate> worthTrying(Plan plan) {
        boolean copied = plan.question().usage().share(flow -> flow.copy() == Flow.Copy.READS) >= NOTABLE_SHARE;
        return plan.estimates().stream()
                .filter(each -> copied || !each.copiesOff())
                .toList();
    }

    private Plan plan(Load load, Profile profile) {
        Question question = Question.about(profile.basis());
        Usage usage = question.usage();
        profiles.add(
                load.name(),
                profile.extent().rows(),
                usage.ps(),
                usage.readShare(),
                usage.objectBytes(),
                question.delays().switchMs(),
                question.delays().baseMs());
        return Plan.of(question);
    }

    private static void delete(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            for (Path file : files.toList()) {
                Files.delete(file);
            }
        }
        Files.delete(folder);
    }
}
