package dev.larder.tools.profile;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/** The reasons not to trust a profile, each with its cure. */
final class Cautions {
    private static final int ENOUGH_ROWS = 1000;
    private static final int ENOUGH_KEYS = 100;
    private static final int FEW_KEYS = 5;
    private static final double NOTABLE_SHARE = 0.25;

    private Cautions() {}

    static List<String> of(
            Profile.Extent extent,
            Replay.Findings found,
            Collection<KeyHistory> keys,
            int racks,
            boolean rackless,
            long lateRows) {
        var cautions = new ArrayList<String>();
        boolean sampled = extent.sample() < 1;
        if (extent.rows() < ENOUGH_ROWS || (sampled && extent.keys() < ENOUGH_KEYS)) {
            cautions.add("The sample is too thin to trust (rows: %d, keys: %d). Log for longer%s."
                    .formatted(extent.rows(), extent.keys(), sampled ? ", or with a larger sample" : ""));
        }
        double busiest = keys.stream()
                        .map(key -> key.requests)
                        .sorted(Comparator.reverseOrder())
                        .limit(FEW_KEYS)
                        .mapToDouble(n -> n)
                        .sum()
                / keys.stream().mapToDouble(key -> key.requests).sum();
        if (sampled && busiest > NOTABLE_SHARE) {
            cautions.add(
                    "A few keys dominate: the busiest %d take %s of the sample, so other keys would give other figures. Log with a larger sample."
                            .formatted(Math.min(FEW_KEYS, keys.size()), percent(busiest)));
        }
        if (rackless) {
            cautions.add("Some rows name no rack, so each of their clients counts as a rack. Give the loggers --rack.");
        }
        if (racks == 1) {
            cautions.add(
                    "All requests come from one rack, so every key looks local. If you have several, profile all their logs together.");
        }
        if (found.seenOnce() > NOTABLE_SHARE) {
            cautions.add(
                    percent(found.seenOnce())
                            + " of requests are for keys that appear once, so keys may look more local than they are. Log for longer.");
        }
        if (found.ownerEstimated() > NOTABLE_SHARE) {
            cautions.add("The owner is estimated for " + percent(found.ownerEstimated())
                    + " of requests, as the logs do not show who wrote their keys. Log for longer.");
        }
        if (extent.unknownOutcomes() > 0) {
            cautions.add("Rows with no outcome: " + extent.unknownOutcomes()
                    + ". Each counts as a hit unless the logs show that its key was gone.");
        }
        if (lateRows > 0) {
            cautions.add("Rows far out of time order: " + lateRows + ". Give each rack's log as a file of its own.");
        }
        return cautions;
    }

    private static String percent(double share) {
        return Math.round(100 * share) + "%";
    }
}
