package dev.larder.placement;

import dev.larder.placement.CostModel.Design;

/**
 * The formulas of the paper's sections 4 and 5. It prints latencies for {@code set} alone, so the others follow its
 * account of each scheme. Its space formula for the directory repeats the network formula; here it is one note a key.
 */
public final class PaperCostModel implements CostModel {
    /** The paper's figure, which includes TCP and IP headers. */
    public static final double NOTE_BYTES = 100;

    @Override
    public double network(Design design, Usage usage, Site site) {
        double reads = usage.readBytesShare();
        double farReads = reads * (1 - usage.ps());
        double note = site.noteBytes() / usage.objectBytes();
        return switch (design) {
            case CENTRAL -> 1;
            case SPREAD -> site.farShare();
            case REPLICATED -> reads * site.noReplicaShare() + (1 - reads) * site.replicas() * site.farShare();
            case SNOOP -> farReads + (1 - reads) * note * site.racks();
            case DIRECTORY -> farReads * (1 + note) + (1 - reads) * note * 2;
        };
    }

    @Override
    public double space(Design design, Usage usage, Site site) {
        double note = site.noteBytes() / usage.objectBytes();
        return switch (design) {
            case CENTRAL, SPREAD -> 1;
            case REPLICATED -> 1.0 / site.replicas();
            case SNOOP -> 1 / (1 + note * (site.racks() - 1));
            case DIRECTORY -> 1 / (1 + note);
        };
    }

    @Override
    public double latencyMs(Design design, Flow flow, Usage usage, Site site) {
        return switch (design) {
            case CENTRAL -> site.l2();
            case SPREAD -> site.hashedMs();
            case REPLICATED -> replicated(flow.type(), site);
            case SNOOP -> snoop(flow.type(), usage.ps(), site);
            case DIRECTORY -> directory(flow.type(), usage.ps(), site);
        };
    }

    private static double replicated(RequestType type, Site site) {
        if (type.isRead()) {
            return site.nearestReplicaMs() + (type.isMiss() ? site.otherReplicasMs() : 0);
        }
        return site.allReplicasMs() + (type.isBlind() || type == RequestType.FLUSH ? 0 : site.otherReplicasMs());
    }

    private static double snoop(RequestType type, double ps, Site site) {
        return switch (type) {
            case SET, DELETE_HIT -> site.l1() + site.l3();
            case ADD_MISS -> 2 * site.l1() + site.l3();
            case FLUSH -> site.l3();
            default -> site.l1() + (type.isMiss() ? 0 : (1 - ps) * site.l3());
        };
    }

    private static double directory(RequestType type, double ps, Site site) {
        double atHolder = ps * site.l1() + (1 - ps) * site.l3();
        return switch (type) {
            case SET -> 2 * site.l2() + atHolder + site.l1();
            case DELETE_HIT -> 2 * site.l2() + atHolder;
            case ADD_MISS -> 2 * site.l2() + site.l1();
            case FLUSH -> site.l3();
            default -> site.l1() + (type.isMiss() ? site.l2() : (1 - ps) * (site.l2() + site.l3()));
        };
    }
}
