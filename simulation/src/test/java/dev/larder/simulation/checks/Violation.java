package dev.larder.simulation.checks;

import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A promise is broken. */
public final class Violation extends RuntimeException {
    private static final long serialVersionUID = 1;

    public final String kind;

    public Violation(String kind, Object... proof) {
        super(kind + Stream.of(proof).map(line -> "\n    " + line).collect(Collectors.joining()), null, false, false);
        this.kind = kind;
    }
}
