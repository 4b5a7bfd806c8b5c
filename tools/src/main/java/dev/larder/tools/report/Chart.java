package dev.larder.tools.report;

import java.util.List;
import java.util.Map;

/** Numbers to draw. A value that is not finite is left out. */
public sealed interface Chart {
    /** One line for each series, in the map's order. Series of the same name have the same colour throughout a page. */
    record Lines(String title, String xLabel, String yLabel, List<Double> x, Map<String, List<Double>> series)
            implements Chart {
        public Lines {
            if (series.values().stream().anyMatch(y -> y.size() != x.size())) {
                throw new IllegalArgumentException("each series needs one value for each x");
            }
        }
    }

    /** One bar from zero for each entry, in the map's order. */
    record Bars(String title, Map<String, Double> values) implements Chart {}
}
