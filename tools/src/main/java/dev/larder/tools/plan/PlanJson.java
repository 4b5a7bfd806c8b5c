package dev.larder.tools.plan;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.placement.Usage;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** Writes a plan as JSON. */
public final class PlanJson {
    private PlanJson() {}

    public static String write(Plan plan, Advice advice) {
        Question question = plan.question();
        Usage usage = question.usage();
        ObjectNode json = new ObjectMapper()
                .createObjectNode()
                .put("model", question.model().label());
        question.cautions().forEach(json.putArray("cautions")::add);
        json.putObject("inputs")
                .put("racks", question.racks())
                .put("replicas", question.replicas())
                .put("ps", usage.ps())
                .put("read_share", usage.readShare())
                .put("read_bytes_share", usage.readBytesShare())
                .put("object_bytes", usage.objectBytes())
                .put("note_bytes", question.noteBytes())
                .put("switch_ms", question.delays().switchMs())
                .put("base_ms", question.delays().baseMs())
                .put("requests_per_s", question.requestsPerSecond())
                .put("price_per_gb", question.pricePerGb());
        estimates(json.putObject("schemes"), plan.schemes().values());
        estimates(
                json.putObject("without_selective_replication"),
                plan.withoutSelectiveReplication().values());
        Plan.Estimate best = advice.plan().recommended();
        json.putObject("recommendation")
                .put("scheme", Plan.name(best.design()))
                .put(
                        "selective_replication",
                        !best.copiesOff()
                                && advice.plan().withoutSelectiveReplication().containsKey(best.design()))
                .put("reason", advice.reason())
                .put("model", advice.plan().question().model().label())
                .put("against", Plan.name(advice.current()))
                .put("network_saving", advice.networkSaving(best))
                .put("latency_saving", advice.latencySaving(best))
                .put("monthly_saving", advice.monthlySaving());
        ArrayNode breakEvens = json.putArray("break_even");
        for (BreakEven point : plan.breakEvens()) {
            ArrayNode wins = breakEvens
                    .addObject()
                    .put("scheme", Plan.name(point.design()))
                    .put("measure", Plan.name(point.measure()))
                    .put("against", Plan.name(point.measure().rival))
                    .put("input", Plan.name(point.knob()))
                    .putArray("wins");
            point.wins()
                    .forEach(range -> wins.addObject().put("from", range.from()).put("to", range.to()));
        }
        ArrayNode sweeps = json.putArray("sweeps");
        for (Sweep sweep : plan.sweeps()) {
            ObjectNode node = sweeps.addObject()
                    .put("title", sweep.group() + ", " + sweep.title())
                    .put("input", Plan.name(sweep.knob()));
            sweep.x().forEach(node.putArray("x")::add);
            series(node.putObject("latency_ms"), sweep.latencyMs());
            series(node.putObject("network"), sweep.network());
        }
        return json.toPrettyString() + "\n";
    }

    private static void estimates(ObjectNode parent, Collection<Plan.Estimate> estimates) {
        for (Plan.Estimate estimate : estimates) {
            ObjectNode types = parent.putObject(Plan.name(estimate.design()))
                    .put("network", estimate.network())
                    .put("space", estimate.space())
                    .put("latency_ms", estimate.latencyMs())
                    .put("gb_per_month", estimate.gbPerMonth())
                    .put("monthly_cost", estimate.monthlyCost())
                    .putObject("latency_by_type_ms");
            estimate.latencyByTypeMs().forEach((type, ms) -> types.put(type.label(), ms));
        }
    }

    private static void series(ObjectNode parent, Map<String, List<Double>> series) {
        series.forEach((name, values) -> values.forEach(parent.putArray(name)::add));
    }
}
