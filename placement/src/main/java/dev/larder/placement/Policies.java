package dev.larder.placement;

import java.util.List;
import java.util.OptionalDouble;

/** The policies, and the ring that they start from. */
public final class Policies {
    private Policies() {}

    public static Ring firstRing(List<String> names) {
        return Ring.even(names);
    }

    /** Hwang and Wood's policy, as published. */
    public static Policy paper(double alpha, double beta) {
        throw new UnsupportedOperationException();
    }

    /** Larder's own. An empty alpha is chosen from the load. */
    public static Policy standard(OptionalDouble alpha) {
        throw new UnsupportedOperationException();
    }
}
