package dev.larder.tools.plan;

import dev.larder.placement.CostModel;
import dev.larder.placement.LarderCostModel;
import dev.larder.placement.PaperCostModel;
import java.util.Locale;

/** Whose schemes a plan predicts. */
public enum Model {
    PAPER("the formulas of Talaga and Chapin", PaperCostModel.NOTE_BYTES),
    LARDER("the steps that Larder's router takes, with selective replication on", LarderCostModel.NOTE_BYTES);

    final String description;
    private final double noteBytes;

    Model(String description, double noteBytes) {
        this.description = description;
        this.noteBytes = noteBytes;
    }

    public double noteBytes() {
        return noteBytes;
    }

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    CostModel costs() {
        return this == PAPER ? new PaperCostModel() : new LarderCostModel(true);
    }
}
