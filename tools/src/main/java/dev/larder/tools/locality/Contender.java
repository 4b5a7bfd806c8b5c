package dev.larder.tools.locality;

import dev.larder.client.Placement;
import dev.larder.placement.CostModel.Design;
import dev.larder.tools.plan.Plan;
import dev.larder.tools.plan.Question;

/** A scheme as the client runs it. */
record Contender(Design design, boolean copiesOff) {
    static final Contender CENTRAL = new Contender(Design.CENTRAL, false);
    static final Contender SPREAD = new Contender(Design.SPREAD, false);

    static Contender of(Plan.Estimate estimate) {
        return new Contender(estimate.design(), estimate.copiesOff());
    }

    boolean usesBackbone() {
        return design == Design.CENTRAL || design == Design.DIRECTORY;
    }

    Placement placement() {
        Placement placement = switch (design) {
            case CENTRAL -> Placement.central();
            case SPREAD -> Placement.spread();
            case REPLICATED -> Placement.replicated(Question.PAPER_REPLICAS);
            case SNOOP -> Placement.snoop();
            case DIRECTORY -> Placement.directory();
        };
        return copiesOff ? placement.withoutLocalCopies() : placement;
    }
}
