package dev.larder.tools.plan;

import dev.larder.placement.CostModel.Design;
import dev.larder.tools.Table;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The scheme that a plan recommends, set against the one that the user runs today. */
public record Advice(Plan plan, Design current) {
    /** The share of today's traffic across racks that would go away. It is negative if there would be more. */
    double networkSaving(Plan.Estimate scheme) {
        return today().network() == 0 ? 0 : 1 - scheme.network() / today().network();
    }

    double latencySaving(Plan.Estimate scheme) {
        return today().latencyMs() == 0 ? 0 : 1 - scheme.latencyMs() / today().latencyMs();
    }

    @Nullable
    Double monthlySaving() {
        Double now = today().monthlyCost();
        Double then = plan.recommended().monthlyCost();
        return now == null || then == null ? null : now - then;
    }

    private Plan.Estimate today() {
        return plan.estimate(current);
    }

    public String reason() {
        Plan.Estimate best = plan.recommended();
        String reason = best.equals(today())
                ? "You run it today, and no other scheme would do better."
                : "Against %s, which you run today, it sends %s bytes across racks. Its mean latency is %s ms against %s, and it holds %s%% as much data."
                        .formatted(
                                today().label(),
                                fewerOrMore(networkSaving(best)),
                                Table.cell(best.latencyMs()),
                                Table.cell(today().latencyMs()),
                                Table.cell(100 * best.space() / today().space()));
        Double saving = monthlySaving();
        if (saving != null && saving > 0) {
            reason += String.format(Locale.ROOT, " It saves %.2f a month.", saving);
        }
        Plan.Estimate fastest = plan.fastest();
        return fastest.latencyMs() >= best.latencyMs()
                ? reason
                : reason
                        + " If latency matters more, choose %s: %s ms, with %s bytes than today."
                                .formatted(
                                        fastest.label(),
                                        Table.cell(fastest.latencyMs()),
                                        fewerOrMore(networkSaving(fastest)));
    }

    private static String fewerOrMore(double saving) {
        return Math.round(100 * Math.abs(saving)) + (saving < 0 ? "% more" : "% fewer");
    }
}
