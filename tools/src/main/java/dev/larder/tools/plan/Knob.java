package dev.larder.tools.plan;

/** An input that sweeps and break-even points vary. */
public enum Knob {
    SWITCH_MS("switch ms"),
    PS("ps"),
    READ_SHARE("read share");

    /** The end of the paper's Figure 4. */
    private static final double PAPER_MAX_SWITCH_MS = 3.7;

    final String label;

    Knob(String label) {
        this.label = label;
    }

    double max(Question question) {
        return this == SWITCH_MS
                ? Math.max(PAPER_MAX_SWITCH_MS, 2 * question.delays().switchMs())
                : 1;
    }

    Question turn(Question question, double value) {
        return switch (this) {
            case PS -> question.with(question.usage().withPs(value, question.racks()));
            case READ_SHARE -> question.with(question.usage().withReadShare(value, question.racks()));
            case SWITCH_MS -> question.with(question.delays().withSwitch(value));
        };
    }
}
