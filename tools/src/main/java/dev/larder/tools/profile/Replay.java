package dev.larder.tools.profile;

import dev.larder.placement.Flow;
import dev.larder.placement.Flow.Copy;
import dev.larder.placement.Flow.Owner;
import dev.larder.placement.RequestType;
import dev.larder.placement.Usage;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * Replays requests to find whose key each one asks for.
 *
 * <p>A log begins in mid-life, so a key's owner is unknown until its first set or miss. The owner is the rack of some
 * earlier request, so such requests count as the asker's own with the chance that two of the key's requests share a
 * rack. Keys that appear once borrow that chance from the other rare keys.
 *
 * <p>To bound memory, half of the keys are let go whenever there are too many, and the rest weigh double from then on.
 */
final class Replay {
    private static final int RARE_ROWS = 4;

    private final int maxKeys;
    private final Map<String, KeyHistory> keys = new HashMap<>();
    private final FlowTally placed = new FlowTally();
    private final FlowTally ofSingleUse = new FlowTally();
    private final FlowTally firstSets = new FlowTally();
    private int halvings;
    private boolean flushed;
    private double firstHits;
    private double laterHits;
    private double laterSets;
    private double rareKeys;
    private double rareAffinity;
    private double requests;
    private double ofOneRack;
    private double ofOneClient;
    private double seenOnce;
    private double unplaced;

    /** All but the usage are shares of the requests. */
    record Findings(Usage usage, double psByClient, double seenOnce, double ownerEstimated) {}

    Replay(int maxKeys) {
        this.maxKeys = maxKeys;
    }

    Map<String, KeyHistory> keys() {
        return keys;
    }

    /** The share of the logs' keys that are replayed. */
    double keptShare() {
        return Math.scalb(1.0, -halvings);
    }

    void accept(Row row) {
        if (row.verb() == Row.Verb.FLUSH) {
            placed.add(new Flow(RequestType.FLUSH, Owner.NOBODY, Copy.NONE, 1 / row.sample(), 0, 0, 0));
            keys.values().forEach(KeyHistory::vanish);
            flushed = true;
        } else if (isKept(row.key())) {
            replay(row, 1 / row.sample() / keptShare());
            while (keys.size() > maxKeys) {
                halve();
            }
        }
    }

    private void replay(Row row, double weight) {
        KeyHistory key = keys.computeIfAbsent(row.key(), _ -> new KeyHistory());
        boolean first = key.rows == 0;
        if (first && flushed) {
            key.vanish();
        }
        RequestType type = row.type(key.present());
        if (type.isHit()) {
            firstHits += first ? weight : 0;
            laterHits += first ? 0 : weight;
        } else if (type == RequestType.SET && !first) {
            laterSets += weight;
        }
        key.apply(row, type, weight, placed);
        key.beganWithSet |= first && type == RequestType.SET;
    }

    private boolean isKept(String key) {
        return halvings == 0 || Long.numberOfTrailingZeros(scrambled(key)) >= halvings;
    }

    private static long scrambled(String key) {
        long hash = 0;
        for (int i = 0; i < key.length(); i++) {
            hash = (hash + key.charAt(i)) * 0x9E3779B97F4A7C15L;
            hash ^= hash >>> 32;
        }
        return new SplittableRandom(hash).nextLong();
    }

    private void halve() {
        halvings++;
        keys.entrySet().removeIf(entry -> {
            boolean dropped = !isKept(entry.getKey());
            if (dropped) {
                settle(entry.getValue());
            }
            return dropped;
        });
    }

    private void settle(KeyHistory key) {
        requests += key.requests;
        ofOneRack += key.racks() == 1 ? key.requests : 0;
        ofOneClient += key.clients() == 1 ? key.requests : 0;
        seenOnce += key.rows == 1 ? key.requests : 0;
        if (key.rows > 1 && key.rows <= RARE_ROWS) {
            rareKeys++;
            rareAffinity += key.affinity();
        }
        for (Flow flow : key.unplaced.flows()) {
            unplaced += flow.share();
            if (key.rows == 1) {
                ofSingleUse.add(flow);
            } else {
                divide(flow, key.affinity(), key.beganWithSet ? firstSets : placed);
            }
        }
    }

    private static void divide(Flow flow, double ownChance, FlowTally into) {
        into.add(flow, ownChance, Owner.OWN);
        into.add(flow, 1 - ownChance, Owner.OTHER);
    }

    /** Call once, after the last row. */
    Findings finish() {
        keys.values().forEach(this::settle);
        double total = Math.max(requests, 1);
        double ps = ofOneRack / total;
        for (Flow flow : ofSingleUse.flows()) {
            divide(
                    flow,
                    rareKeys > 0 ? rareAffinity / rareKeys : ps,
                    flow.type() == RequestType.SET ? firstSets : placed);
        }
        // Keys older than the log show up first in a set or in a hit, in the usual ratio. Any more sets are of new
        // keys.
        double sets = firstSets.flows().stream().mapToDouble(Flow::share).sum();
        double existed = sets == 0 ? 0 : Math.min(1, firstHits * laterSets / Math.max(1, laterHits) / sets);
        for (Flow flow : firstSets.flows()) {
            placed.add(flow, existed, flow.owner());
            placed.add(flow, 1 - existed, Owner.NOBODY);
        }
        return new Findings(
                Usage.measured(placed.flows(), ps, copiesPerValue()),
                ofOneClient / total,
                seenOnce / total,
                unplaced / total);
    }

    private double copiesPerValue() {
        double data = 0;
        double copies = 0;
        for (KeyHistory key : keys.values()) {
            data += key.present() ? (double) key.valueBytes : 0;
            copies += (double) key.valueBytes * key.sureCopies();
        }
        return data == 0 ? 0 : copies / data;
    }
}
