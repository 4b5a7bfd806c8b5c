package dev.larder.tools.profile;

import dev.larder.placement.Flow;
import dev.larder.placement.Flow.Copy;
import dev.larder.placement.Flow.Owner;
import dev.larder.placement.RequestType;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One key's users, and its owner and copies as snoop and directory would have them. */
final class KeyHistory {
    static final int MAX_CLIENTS = 64;

    /** The weight of the latest version in a rack's mean reads per version. */
    private static final double RECENCY = 0.25;

    /** One version counts for no more reads than this in that mean, which starts at 0 as the router's does. */
    private static final double MAX_COUNTED_READS = 16;

    /**
     * The far read and the making of its copy take four round trips to other racks and four within the rack: about five
     * like the logged one. Reads in the meantime still go to the owner.
     */
    private static final int TRIPS_TO_COPY = 5;

    /** The requests made while the owner was unknown, as though it were another rack. */
    final FlowTally unplaced = new FlowTally();

    double requests;
    long rows;
    long valueBytes;
    boolean beganWithSet;

    private final Map<String, RackUse> racks = new HashMap<>(2);
    private final Set<String> clients = new HashSet<>(2);
    private boolean ownerKnown;
    private @Nullable RackUse owner;
    private boolean present = true;

    private static final class RackUse {
        long rows;
        long farReads;
        double meanFarReads;
        boolean hasCopy;
        long copyReadyUs;
    }

    boolean present() {
        return present;
    }

    int racks() {
        return racks.size();
    }

    int clients() {
        return clients.size();
    }

    int copies() {
        return (int) racks.values().stream().filter(rack -> rack.hasCopy).count();
    }

    /** The copies that surely exist: while the owner is unknown, one of the racks that seem to have a copy is it. */
    int sureCopies() {
        return ownerKnown ? copies() : Math.max(0, copies() - 1);
    }

    /** The chance that two different requests come from the same rack. Needs two rows. */
    double affinity() {
        return racks.values().stream()
                        .mapToDouble(rack -> rack.rows * (rack.rows - 1.0))
                        .sum()
                / (rows * (rows - 1.0));
    }

    /** The key and its notes are gone. */
    void vanish() {
        ownerKnown = true;
        owner = null;
        present = false;
        endVersion();
    }

    void apply(Row row, RequestType type, double weight, FlowTally placed) {
        RackUse asker = racks.computeIfAbsent(row.place(), _ -> new RackUse());
        asker.rows++;
        rows++;
        requests += weight;
        if (clients.size() < MAX_CLIENTS) {
            clients.add(row.rack() + "," + row.client());
        }
        if (type.isMiss() && present) {
            vanish(); // It expired, was evicted, or never was.
        } else if (type.isHit() && owner == null) {
            ownerKnown = false; // Somebody wrote it who is not in the logs.
        }
        Owner where = !ownerKnown
                ? Owner.OTHER
                : owner == null ? Owner.NOBODY : asker.equals(owner) ? Owner.OWN : Owner.OTHER;
        int cleared = type.changes() ? sureCopies() : 0;
        Copy copy = cleared > 0 ? Copy.CLEARS : Copy.NONE;
        if (type == RequestType.GET_HIT && where == Owner.OTHER) {
            copy = readFromAfar(asker, row);
        }
        (ownerKnown ? placed : unplaced)
                .add(new Flow(type, where, copy, weight, row.keyBytes(), (double) row.valueBytes(), cleared));

        if (type.carriesValue() && (type.isRead() ? type.isHit() : type.changes())) {
            valueBytes = row.valueBytes();
        }
        present = type.changes() ? !type.isDelete() : type.isHit();
        if (type.changes()) {
            endVersion();
            if (type == RequestType.SET || where == Owner.NOBODY) {
                ownerKnown = true;
                owner = asker;
            }
        }
    }

    private static Copy readFromAfar(RackUse rack, Row row) {
        rack.farReads++;
        if (rack.hasCopy) {
            return row.timeUs() >= rack.copyReadyUs ? Copy.READS : Copy.NONE;
        }
        rack.copyReadyUs = row.timeUs() + TRIPS_TO_COPY * row.waitUs();
        rack.hasCopy = row.valueBytes() <= Flow.MAX_COPY_BYTES
                && (rack.farReads >= Flow.READS_BEFORE_COPY || rack.meanFarReads >= Flow.MEAN_READS_FOR_EARLY_COPY);
        return rack.hasCopy ? Copy.MAKES : Copy.NONE;
    }

    /** A rack learns only of the versions that it reads. */
    private void endVersion() {
        for (RackUse rack : racks.values()) {
            if (rack.farReads > 0) {
                rack.meanFarReads +=
                        RECENCY * (Math.min((double) rack.farReads, MAX_COUNTED_READS) - rack.meanFarReads);
            }
            rack.farReads = 0;
            rack.hasCopy = false;
        }
    }
}
