package dev.larder.tools.simulate;

import dev.larder.placement.Policies;
import dev.larder.placement.Policy;
import dev.larder.placement.Ring;
import java.math.BigDecimal;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.Supplier;

/** A way to place keys on nodes. */
public sealed interface Scheme {
    String name();

    /** A fixed ring for each set of nodes. A key whose owner changes is lost. */
    record Fixed(String name) implements Scheme {}

    /** A ring that a policy changes. A key whose owner changes is carried over. */
    record Adaptive(String name, Function<List<String>, Ring> firstRing, Supplier<Policy> policy, boolean copiesHotKeys)
            implements Scheme {}

    static Scheme ketama() {
        return new Fixed("ketama");
    }

    static Scheme paper(double alpha, double beta) {
        return new Adaptive(
                "paper, alpha " + plain(alpha), Policies::firstRing, () -> Policies.paper(alpha, beta), false);
    }

    /** The paper's policy on the ring of its worked example, whose arcs are far longer than the router's. */
    static Scheme paperOnOneCircuit(double alpha, double beta) {
        return new Adaptive(
                "paper on one circuit, alpha " + plain(alpha),
                names -> Ring.circuits(names, 1),
                () -> Policies.paper(alpha, beta),
                false);
    }

    static Scheme standard(OptionalDouble alpha) {
        String name = "default, alpha " + (alpha.isPresent() ? plain(alpha.getAsDouble()) : "auto");
        return new Adaptive(name, Policies::firstRing, () -> Policies.standard(alpha), true);
    }

    private static String plain(double number) {
        return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
    }
}
