package dev.larder.tools.plan;

import static java.util.Objects.requireNonNull;

import dev.larder.placement.CostModel;
import dev.larder.placement.CostModel.Design;
import dev.larder.placement.Flow;
import dev.larder.placement.LarderCostModel;
import dev.larder.placement.RequestType;
import dev.larder.placement.Site;
import dev.larder.placement.Usage;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What each scheme would cost, and which to choose.
 *
 * @param withoutSelectiveReplication snoop and directory again; empty under the paper's model, which makes no copies
 */
public record Plan(
        Question question, Map<Design, Estimate> schemes, Map<Design, Estimate> withoutSelectiveReplication) {
    /** Closer than this in network share, latency decides. */
    private static final double NETWORK_TIE = 0.02;

    private static final double LATENCY_TIE = 0.05;
    private static final double SECONDS_PER_MONTH = 30 * 86_400;
    private static final double BYTES_PER_GB = 1e9;

    /**
     * One scheme's costs. Network and space are fractions of central's.
     *
     * @param gbPerMonth across racks; null without a request rate
     * @param monthlyCost null without that and a price
     */
    public record Estimate(
            Design design,
            boolean copiesOff,
            double network,
            double space,
            double latencyMs,
            Map<RequestType, Double> latencyByTypeMs,
            @Nullable Double gbPerMonth,
            @Nullable Double monthlyCost) {
        public String label() {
            return name(design) + (copiesOff ? ", no copies" : "");
        }
    }

    public static Plan of(Question question) {
        var schemes = new EnumMap<Design, Estimate>(Design.class);
        var plain = new EnumMap<Design, Estimate>(Design.class);
        for (Design design : Design.values()) {
            schemes.put(design, estimate(question, design, false));
            if (question.model() == Model.LARDER && (design == Design.SNOOP || design == Design.DIRECTORY)) {
                plain.put(design, estimate(question, design, true));
            }
        }
        return new Plan(question, schemes, plain);
    }

    private static Estimate estimate(Question question, Design design, boolean copiesOff) {
        CostModel costs =
                copiesOff ? new LarderCostModel(false) : question.model().costs();
        Usage usage = question.usage();
        Site site = question.site();
        var byType = new EnumMap<RequestType, Double>(RequestType.class);
        for (RequestType type : RequestType.values()) {
            Usage holder = usage.merged(type).share() > 0 ? usage : usage.withMix(Map.of(type, 1.0), question.racks());
            byType.put(
                    type,
                    holder.mean(flow -> flow.type() == type ? costs.latencyMs(design, flow, usage, site) : 0)
                            / holder.merged(type).share());
        }
        double network = costs.network(design, usage, site);
        Double rate = question.requestsPerSecond();
        Double price = question.pricePerGb();
        Double gb =
                rate == null ? null : network * usage.mean(Flow::wireBytes) * rate * SECONDS_PER_MONTH / BYTES_PER_GB;
        return new Estimate(
                design,
                copiesOff,
                network,
                costs.space(design, usage, site),
                costs.meanLatencyMs(design, usage, site),
                byType,
                gb,
                gb == null || price == null ? null : gb * price);
    }

    public Estimate estimate(Design design) {
        return requireNonNull(schemes.get(design));
    }

    /** The one that sends least across racks, or a faster one that sends nearly as little. */
    public Estimate recommended() {
        double least = candidates().mapToDouble(Estimate::network).min().orElseThrow();
        return fastestOf(candidates().filter(estimate -> estimate.network() <= least + NETWORK_TIE));
    }

    public Estimate fastest() {
        return fastestOf(candidates());
    }

    /** Selective replication is the router's default, so doing without it counts only where that clearly pays. */
    private Stream<Estimate> candidates() {
        return estimates().stream()
                .filter(each -> !each.copiesOff()
                        || each.network() < estimate(each.design()).network() - NETWORK_TIE
                        || each.latencyMs() < estimate(each.design()).latencyMs() * (1 - LATENCY_TIE));
    }

    public List<BreakEven> breakEvens() {
        return BreakEven.all(question);
    }

    public List<Sweep> sweeps() {
        return Sweep.all(question);
    }

    public List<Estimate> estimates() {
        return Stream.concat(schemes.values().stream(), withoutSelectiveReplication.values().stream())
                .toList();
    }

    static String name(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    private static Estimate fastestOf(Stream<Estimate> estimates) {
        return estimates.min(Comparator.comparingDouble(Estimate::latencyMs)).orElseThrow();
    }
}
