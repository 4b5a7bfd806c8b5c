package dev.larder.tools.plan;

import dev.larder.placement.CostModel.Design;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Each scheme's mean latency and network share as one input varies. These are the paper's Figures 4, 5, 6 and 11. */
public record Sweep(
        String group,
        String title,
        Knob knob,
        List<Double> x,
        Map<String, List<Double>> latencyMs,
        Map<String, List<Double>> network) {
    private static final int STEPS = 20;
    private static final List<Double> PS_VALUES = List.of(0.1, 0.5, 0.9);

    static List<Sweep> all(Question question) {
        List<Design> every = List.of(Design.values());
        var sweeps = new ArrayList<Sweep>();
        for (Knob knob : Knob.values()) {
            sweeps.add(of("This load", "by " + knob.label, knob, question, every));
        }
        sweeps.addAll(atEachPs("Switch delay", Knob.SWITCH_MS, question, every));
        sweeps.addAll(atEachPs("Read share", Knob.READ_SHARE, question, every));
        List<Design> withoutBackbone =
                every.stream().filter(design -> design != Design.CENTRAL).toList();
        sweeps.addAll(atEachPs(
                "Two datacentres, 40 ms apart", Knob.READ_SHARE, question.inTwoDatacentres(), withoutBackbone));
        return sweeps;
    }

    private static List<Sweep> atEachPs(String group, Knob knob, Question question, List<Design> designs) {
        return PS_VALUES.stream()
                .map(ps -> of(group, "at ps " + ps, knob, Knob.PS.turn(question, ps), designs))
                .toList();
    }

    private static Sweep of(String group, String title, Knob knob, Question question, List<Design> designs) {
        List<Double> x = IntStream.rangeClosed(0, STEPS)
                .mapToObj(step -> knob.max(question) * step / STEPS)
                .toList();
        List<Question> points =
                x.stream().map(value -> knob.turn(question, value)).toList();
        var latency = new LinkedHashMap<String, List<Double>>();
        var network = new LinkedHashMap<String, List<Double>>();
        for (Design design : designs) {
            latency.put(
                    Plan.name(design),
                    points.stream().map(point -> point.latencyMs(design)).toList());
            network.put(
                    Plan.name(design),
                    points.stream().map(point -> point.network(design)).toList());
        }
        return new Sweep(group, title, knob, x, latency, network);
    }
}
