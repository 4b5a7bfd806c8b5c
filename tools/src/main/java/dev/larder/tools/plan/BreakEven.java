package dev.larder.tools.plan;

import dev.larder.placement.CostModel.Design;
import dev.larder.tools.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoublePredicate;
import java.util.stream.Collectors;

/**
 * Where a scheme beats a rival as one input varies and the others stay.
 *
 * @param wins the ranges of the input in which it does, within 0 to {@code max}
 */
public record BreakEven(Design design, Measure measure, Knob knob, double max, List<Range> wins) {
    private static final int STEPS = 50;
    private static final int BISECTIONS = 12;
    private static final double TIE = 1e-9;

    public record Range(double from, double to) {}

    /** Each has the better of the two usual deployments as its rival. */
    public enum Measure {
        NETWORK(Design.SPREAD),
        LATENCY(Design.CENTRAL);

        final Design rival;

        Measure(Design rival) {
            this.rival = rival;
        }

        private double of(Question question, Design design) {
            return this == NETWORK ? question.network(design) : question.latencyMs(design);
        }
    }

    static List<BreakEven> all(Question question) {
        var all = new ArrayList<BreakEven>();
        for (Design design : List.of(Design.REPLICATED, Design.SNOOP, Design.DIRECTORY)) {
            for (Measure measure : Measure.values()) {
                for (Knob knob : Knob.values()) {
                    if (measure == Measure.LATENCY || knob != Knob.SWITCH_MS) {
                        all.add(find(question, design, measure, knob));
                    }
                }
            }
        }
        return all;
    }

    private static BreakEven find(Question question, Design design, Measure measure, Knob knob) {
        DoublePredicate winsAt = value -> {
            Question turned = knob.turn(question, value);
            return measure.of(turned, design) < measure.of(turned, measure.rival) - TIE;
        };
        double max = knob.max(question);
        var wins = new ArrayList<Range>();
        boolean winning = winsAt.test(0);
        double from = 0;
        for (int step = 1; step <= STEPS; step++) {
            if (winsAt.test(max * step / STEPS) != winning) {
                double edge = edge(winsAt, max * (step - 1) / STEPS, max * step / STEPS);
                if (winning) {
                    wins.add(new Range(from, edge));
                }
                from = edge;
                winning = !winning;
            }
        }
        if (winning) {
            wins.add(new Range(from, max));
        }
        return new BreakEven(design, measure, knob, max, wins);
    }

    private static double edge(DoublePredicate test, double from, double to) {
        boolean atStart = test.test(from);
        double low = from;
        double width = to - from;
        for (int i = 0; i < BISECTIONS; i++) {
            width /= 2;
            low += test.test(low + width) == atStart ? width : 0;
        }
        return low + width / 2;
    }

    String describe() {
        return wins.isEmpty() ? "never" : wins.stream().map(this::describe).collect(Collectors.joining(", "));
    }

    private String describe(Range range) {
        if (range.from() == 0) {
            return range.to() == max ? "always" : "below " + Table.cell(range.to());
        }
        return range.to() == max
                ? "above " + Table.cell(range.from())
                : Table.cell(range.from()) + " to " + Table.cell(range.to());
    }
}
