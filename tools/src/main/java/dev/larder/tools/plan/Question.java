package dev.larder.tools.plan;

import static java.util.Objects.requireNonNullElse;

import dev.larder.placement.CostModel;
import dev.larder.placement.Site;
import dev.larder.placement.Usage;
import dev.larder.tools.profile.Profile;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Everything that a plan is computed from.
 *
 * @param pricePerGb of traffic across racks; with the request rate it gives a monthly cost
 */
public record Question(
        Model model,
        Usage usage,
        int racks,
        int replicas,
        double noteBytes,
        Profile.Delays delays,
        @Nullable Double requestsPerSecond,
        @Nullable Double pricePerGb,
        List<String> cautions) {
    public static final int PAPER_RACKS = 5;
    public static final int PAPER_REPLICAS = 2;

    /** From the paper's Figure 8. */
    public static final Profile.Delays PAPER_DELAYS = new Profile.Delays(1.0, 1.5);

    /** What Larder would do with a profiled load, given two replicas. */
    public static Question about(Profile.Basis profile) {
        return new Question(
                Model.LARDER,
                profile.usage(),
                Math.max(2, profile.racks()),
                PAPER_REPLICAS,
                Model.LARDER.noteBytes(),
                requireNonNullElse(profile.delays(), PAPER_DELAYS),
                profile.requestsPerSecond(),
                null,
                profile.cautions());
    }

    Site site() {
        return Site.star(racks, replicas, noteBytes, delays.switchMs(), delays.baseMs());
    }

    Question with(Usage other) {
        return new Question(model, other, racks, replicas, noteBytes, delays, requestsPerSecond, pricePerGb, cautions);
    }

    Question with(Profile.Delays other) {
        return new Question(model, usage, racks, replicas, noteBytes, other, requestsPerSecond, pricePerGb, cautions);
    }

    /** The paper's section 7.2: 5 ms within a datacentre and 40 ms between the two, so 22.5 ms to a spread directory. */
    Question inTwoDatacentres() {
        return new Question(
                model,
                usage,
                2,
                Math.min(2, replicas),
                noteBytes,
                new Profile.Delays(17.5, -12.5),
                requestsPerSecond,
                pricePerGb,
                cautions);
    }

    double network(CostModel.Design design) {
        return model.costs().network(design, usage, site());
    }

    double latencyMs(CostModel.Design design) {
        return model.costs().meanLatencyMs(design, usage, site());
    }
}
