package dev.larder.cli.analyse;

import static java.util.Objects.requireNonNullElse;

import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.ReportFlags;
import dev.larder.cli.options.UsageException;
import dev.larder.net.StartupException;
import dev.larder.placement.CostModel.Design;
import dev.larder.placement.RequestType;
import dev.larder.placement.Usage;
import dev.larder.tools.plan.Advice;
import dev.larder.tools.plan.Model;
import dev.larder.tools.plan.Plan;
import dev.larder.tools.plan.PlanJson;
import dev.larder.tools.plan.PlanReport;
import dev.larder.tools.plan.Question;
import dev.larder.tools.profile.Profile;
import dev.larder.tools.profile.ProfileReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "plan",
        description = {
            "Predicts each placement scheme's traffic, space and latency, and recommends one.",
            "",
            "Example:",
            "  larder plan --profile profile.json --racks 3",
            ""
        },
        footer = "%nFlags override the profile. What neither gives comes from the paper's MediaWiki run.")
public final class PlanCommand implements Callable<Integer> {
    private static final double MAX_AMOUNT = 1e12;

    @Option(names = "--profile", paramLabel = "FILE", description = "As \"larder profile --save\" writes it.")
    @Nullable
    Path profileFile;

    @Option(
            names = "--model",
            paramLabel = "NAME",
            description =
                    "Predict by Larder's own steps (larder) or by the formulas of Talaga and Chapin (paper). By default the recommendation uses larder, and so do the details if there is a profile.")
    @Nullable
    Model model;

    @Option(
            names = "--current",
            paramLabel = "SCHEME",
            description = "The scheme that you run today, which savings are measured against (default: spread).")
    Design current = Design.SPREAD;

    @Option(names = "--racks", paramLabel = "N", description = "Racks or zones (default: 5).")
    @Nullable
    Integer racks;

    @Option(
            names = "--replicas",
            paramLabel = "K",
            description = "Racks that hold a key under replicated (default: 2).")
    int replicas = Question.PAPER_REPLICAS;

    @Option(
            names = "--ps",
            paramLabel = "PART",
            description = "Requests for keys that one rack alone uses (default: 0.56).")
    @Nullable
    Double ps;

    @Option(
            names = "--mix",
            paramLabel = "TYPE=WEIGHT",
            split = ",",
            description = "The request types, such as get_hit=9,set=1.")
    Map<RequestType, Double> mix = new LinkedHashMap<>();

    @Option(
            names = "--read-bytes-share",
            paramLabel = "PART",
            description = "The reads' share of the bytes (default: 0.61).")
    @Nullable
    Double readBytesShare;

    @Option(names = "--object-bytes", paramLabel = "N", description = "The mean size of a value (default: 870).")
    @Nullable
    Double objectBytes;

    @Option(
            names = "--note-bytes",
            paramLabel = "N",
            description = "A note on the wire (default: 100 for paper, 68 for larder).")
    @Nullable
    Double noteBytes;

    @Option(
            names = "--switch",
            paramLabel = "MS",
            description = "What each switch adds to a round trip (default: 1.0).")
    @Nullable
    Double switchMs;

    @Option(names = "--base", paramLabel = "MS", description = "The rest of a round trip (default: 1.5).")
    @Nullable
    Double baseMs;

    @Option(names = "--rate", paramLabel = "N", description = "Requests per second, in all racks together.")
    @Nullable
    Double rate;

    @Option(
            names = "--price-per-gb",
            paramLabel = "PRICE",
            description = "Of traffic across racks, for a monthly cost.")
    @Nullable
    Double pricePerGb;

    @Option(names = "--sweeps", description = "Also print the sweeps as tables.")
    boolean sweeps;

    @Mixin
    final ReportFlags output = new ReportFlags();

    @Override
    public Integer call() {
        ReportFlags.requireWritable(output.html, profileFile == null ? List.of() : List.of(profileFile));
        Profile.Basis profile = profile();
        Plan plan = Plan.of(question(profile, requireNonNullElse(model, profile == null ? Model.PAPER : Model.LARDER)));
        var advice =
                new Advice(model != null || profile != null ? plan : Plan.of(question(null, Model.LARDER)), current);
        output.emit(PlanReport.of(plan, advice, sweeps), () -> PlanJson.write(plan, advice));
        return 0;
    }

    private Question question(Profile.@Nullable Basis profile, Model chosen) {
        var cautions = new ArrayList<>(profile == null ? List.of() : profile.cautions());
        boolean knowsRacks = profile != null && profile.racks() > 1;
        int rackCount = racks != null ? racks : profile != null && knowsRacks ? profile.racks() : Question.PAPER_RACKS;
        if (profile != null && !knowsRacks && ps == null) {
            cautions.add(
                    "This plan assumes %d racks, and that %.0f%% of requests are for keys of one rack. Give --racks and --ps to change that."
                            .formatted(
                                    rackCount, 100 * Usage.mediaWiki(rackCount).ps()));
        }
        Quantities.within("--racks", rackCount, 2, 4096);
        Quantities.within("--replicas", replicas, 1, rackCount);
        Double requestsPerSecond = rate != null
                ? Double.valueOf(Quantities.between("--rate", rate, 0, MAX_AMOUNT))
                : profile == null ? null : profile.requestsPerSecond();
        if (pricePerGb != null
                && Quantities.between("--price-per-gb", pricePerGb, 0, MAX_AMOUNT) >= 0
                && requestsPerSecond == null) {
            throw new UsageException("--price-per-gb needs --rate, or a profile that has one");
        }
        if (profile != null && profile.delays() == null && (switchMs == null || baseMs == null)) {
            cautions.add("The profile does not know switch and base, so latencies rest on the paper's network."
                    + " Give --switch and --base, or profile under the spread scheme.");
        }
        if (chosen == Model.LARDER && readBytesShare != null && !mix.isEmpty()) {
            cautions.add("The larder model takes the reads' share from --mix, not from --read-bytes-share.");
        }
        return new Question(
                chosen,
                usage(profile, rackCount),
                rackCount,
                replicas,
                Quantities.between("--note-bytes", requireNonNullElse(noteBytes, chosen.noteBytes()), 0, MAX_AMOUNT),
                delays(profile),
                requestsPerSecond,
                pricePerGb,
                cautions);
    }

    private Profile.@Nullable Basis profile() {
        if (profileFile == null) {
            return null;
        }

        try {
            return ProfileReader.read(profileFile);
        } catch (IOException e) {
            throw new StartupException(String.valueOf(e.getMessage()), e);
        }
    }

    private Usage usage(Profile.@Nullable Basis profile, int rackCount) {
        Usage usage = profile == null ? Usage.mediaWiki(rackCount) : profile.usage();
        if (objectBytes != null) {
            usage = usage.withObjectBytes(Quantities.between("--object-bytes", objectBytes, 1, MAX_AMOUNT));
        }
        if (ps != null || profile == null || profile.racks() != rackCount) {
            // In the profile of a single rack every key looks local, which says nothing of how several would share
            // them.
            double known = profile != null && profile.racks() == 1
                    ? Usage.mediaWiki(rackCount).ps()
                    : usage.ps();
            usage = usage.withPs(Quantities.between("--ps", requireNonNullElse(ps, known), 0, 1), rackCount);
        }
        if (!mix.isEmpty()) {
            mix.values().forEach(weight -> Quantities.between("a weight in --mix", weight, 0, MAX_AMOUNT));
            if (Collections.max(mix.values()) < 1 / MAX_AMOUNT) {
                throw new UsageException("--mix needs a weight above 0");
            }
            usage = usage.withMix(mix, rackCount);
        }
        if (readBytesShare != null) {
            double share = Quantities.between("--read-bytes-share", readBytesShare, 0, 1);
            usage = mix.isEmpty() ? usage.withReadBytesShare(share, rackCount) : usage.assumingReadBytesShare(share);
        }
        return usage;
    }

    private Profile.Delays delays(Profile.@Nullable Basis profile) {
        Profile.Delays known = requireNonNullElse(profile == null ? null : profile.delays(), Question.PAPER_DELAYS);
        double perSwitch =
                Quantities.between("--switch", requireNonNullElse(switchMs, known.switchMs()), 0, MAX_AMOUNT);
        return baseMs == null
                ? known.withSwitch(perSwitch)
                : new Profile.Delays(perSwitch, Quantities.between("--base", baseMs, 0 - perSwitch, MAX_AMOUNT));
    }
}
