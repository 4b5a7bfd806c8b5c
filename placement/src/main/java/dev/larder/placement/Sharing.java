package dev.larder.placement;

import dev.larder.placement.Flow.Copy;
import dev.larder.placement.Flow.Owner;
import java.util.stream.Stream;

/**
 * Owners and copies as {@code ps} alone implies them. A key that is not one rack's is used by all racks alike, and its
 * reads and changes come at random, so the number of one rack's reads of one version is geometric.
 */
final class Sharing {
    /** Stands in for "never changed", and keeps the arithmetic finite. */
    private static final double MAX_READS_PER_VERSION = 1e6;

    private final double ps;
    private final int racks;
    private final double copyChance;
    private final double makingShare;
    private final double servedShare;

    Sharing(Usage usage, double ps, int racks) {
        this.ps = ps;
        this.racks = racks;
        double hits = usage.share(flow -> flow.type() == RequestType.GET_HIT);
        double changes = usage.share(flow -> flow.type().changes());
        boolean copied = hits > 0 && usage.objectBytes() <= Flow.MAX_COPY_BYTES;
        double reads = copied ? Math.min(MAX_READS_PER_VERSION, hits / changes / racks) : 0;
        int needed = reads >= Flow.MEAN_READS_FOR_EARLY_COPY ? 1 : Flow.READS_BEFORE_COPY;
        copyChance = Math.pow(reads / (1 + reads), needed);
        makingShare = copied ? copyChance / reads : 0;
        servedShare = copyChance; // The distribution has no memory: as many reads follow a copy as a new version.
    }

    double copiesPerValue() {
        return (1 - ps) * (racks - 1) * copyChance;
    }

    Stream<Flow> split(Flow all) {
        if (all.type().isMiss() || all.type() == RequestType.FLUSH) {
            return Stream.of(all.part(1, Owner.NOBODY, Copy.NONE, 0));
        }
        double near = (1 - ps) / racks;
        double far = 1 - ps - near;
        if (all.type() == RequestType.GET_HIT) {
            return Stream.of(
                    all.part(ps + near, Owner.OWN, Copy.NONE, 0),
                    all.part(far * (1 - makingShare - servedShare), Owner.OTHER, Copy.NONE, 0),
                    all.part(far * makingShare, Owner.OTHER, Copy.MAKES, 0),
                    all.part(far * servedShare, Owner.OTHER, Copy.READS, 0));
        }
        double clears = all.type().changes() ? 1 - Math.pow(1 - copyChance, racks - 1) : 0;
        double copies = clears == 0 ? 0 : (racks - 1) * copyChance / clears;
        return Stream.of(
                all.part(ps + near * (1 - clears), Owner.OWN, Copy.NONE, 0),
                all.part(near * clears, Owner.OWN, Copy.CLEARS, copies),
                all.part(far * (1 - clears), Owner.OTHER, Copy.NONE, 0),
                all.part(far * clears, Owner.OTHER, Copy.CLEARS, copies));
    }
}
