package dev.larder.placement;

import dev.larder.placement.CostModel.Design;
import dev.larder.placement.Flow.Copy;
import dev.larder.placement.Flow.Owner;

/**
 * Counts the round trips and payload bytes of Larder's own schemes, step by step. They take more steps than the paper's
 * in order never to serve an old value, and fewer where a rack writes a key that it already owns.
 */
public final class LarderCostModel implements CostModel {
    /** To read or write a note. */
    public static final double NOTE_BYTES = 68;

    /** To delete a note or find it absent, as a part of that. */
    private static final double BARE_NOTE_PART = 44 / NOTE_BYTES;

    private static final double ITEM_OVERHEAD_BYTES = 30;
    private static final double STORED_NOTE_BYTES = 24 + ITEM_OVERHEAD_BYTES;
    private static final int DIRECTORY_NOTES_PER_COPY = 5;
    private static final int LOCK_NONCE_BYTES = 16;

    private final boolean selectiveReplication;

    public LarderCostModel(boolean selectiveReplication) {
        this.selectiveReplication = selectiveReplication;
    }

    @Override
    public double network(Design design, Usage usage, Site site) {
        return usage.mean(flow -> walk(design, flow, usage, site).bytes) / usage.mean(Flow::wireBytes);
    }

    @Override
    public double space(Design design, Usage usage, Site site) {
        double note = STORED_NOTE_BYTES / (usage.objectBytes() + usage.mean(Flow::keyBytes) + ITEM_OVERHEAD_BYTES);
        double copies = selectiveReplication ? usage.copiesPerValue() : 0;
        return switch (design) {
            case CENTRAL, SPREAD -> 1;
            case REPLICATED -> 1.0 / site.replicas();
            case SNOOP -> 1 / (1 + copies + note * site.racks());
            case DIRECTORY -> 1 / (1 + copies + note * (2 + copies));
        };
    }

    @Override
    public double latencyMs(Design design, Flow flow, Usage usage, Site site) {
        return walk(design, flow, usage, site).ms;
    }

    private Walk walk(Design design, Flow flow, Usage usage, Site site) {
        boolean copied = selectiveReplication
                && (flow.copy() == Copy.CLEARS ? usage.objectBytes() : flow.valueBytes()) <= Flow.MAX_COPY_BYTES;
        var walk = new Walk(flow, copied ? flow.copy() : Copy.NONE, site, design == Design.DIRECTORY);
        if (design == Design.CENTRAL) {
            walk.step(site.l2(), flow.wireBytes());
        } else if (flow.type() == RequestType.FLUSH) {
            walk.toOtherRacks(flow.wireBytes());
        } else if (design == Design.SPREAD) {
            walk.toHashedRack(flow.wireBytes());
        } else if (design == Design.REPLICATED) {
            walk.replicated(usage.objectBytes());
        } else if (flow.type().isRead()) {
            walk.get();
        } else if (flow.type() == RequestType.SET) {
            walk.set();
        } else if (flow.owner() == Owner.NOBODY) {
            walk.changeUnowned();
        } else {
            walk.changeAtOwner();
        }
        return walk;
    }

    /** One request's steps: the time that the asker waits, and the bytes that leave or enter its rack. */
    private static final class Walk {
        private final Flow flow;
        private final Copy copy;
        private final Site site;
        private final boolean directory;
        private final double note;
        private final double bareNote;
        double ms;
        double bytes;

        Walk(Flow flow, Copy copy, Site site, boolean directory) {
            this.flow = flow;
            this.copy = copy;
            this.site = site;
            this.directory = directory;
            note = site.noteBytes();
            bareNote = note * BARE_NOTE_PART;
        }

        void get() {
            locally(1);
            if (flow.owner() == Owner.OWN || copy == Copy.READS) {
                return;
            }
            askDirectory();
            if (flow.owner() == Owner.OTHER) {
                step(site.l3(), note + flow.wireBytes());
            }
            if (copy == Copy.MAKES) {
                meanwhile(note * (directory ? DIRECTORY_NOTES_PER_COPY : site.racks() + 1));
            }
        }

        void set() {
            if (flow.owner() == Owner.OWN) {
                locally(1);
                clearCopies();
                return;
            }
            locally(3); // Write, claim, commit.
            askDirectory();
            if (!directory) {
                toOtherRacks(note);
            } else {
                boolean oneHolder = flow.owner() == Owner.OTHER && copy != Copy.CLEARS;
                step(site.l3(), bareNote * (oneHolder ? 1 : site.racks() - 1));
                step(site.l2(), note);
            }
            if (flow.owner() == Owner.OTHER) {
                meanwhile(flow.wireBytesWith(0)); // Delete the old owner's data.
            }
        }

        void changeAtOwner() {
            locally(1);
            if (flow.owner() == Owner.OWN) {
                locally(1);
            } else {
                askDirectory();
                step(site.l3(), note);
                step(site.l3(), note + flow.wireBytes());
            }
            clearCopies();
        }

        void changeUnowned() {
            locally(1);
            askDirectory();
            if (flow.type().isDelete()) {
                toOtherRacks(bareNote);
            } else if (flow.type().changes()) {
                locally(3); // Claim, commit, run.
                if (directory) {
                    step(site.l2(), note);
                    toOtherRacks(bareNote);
                    meanwhile(note);
                } else {
                    toHashedRack(bareNote);
                    toHashedRack(note);
                    toOtherRacks(note);
                }
            }
        }

        void replicated(double objectBytes) {
            RequestType type = flow.type();
            double farReplicas = site.replicas() * site.farShare();
            double farNearest = site.noReplicaShare();
            if (type.isRead()) {
                step(site.nearestReplicaMs(), farNearest * flow.wireBytes());
                if (type.isMiss()) {
                    step(site.otherReplicasMs(), (farReplicas - farNearest) * flow.wireBytes());
                }
                return;
            }
            toHashedRack(note + LOCK_NONCE_BYTES); // Take the lock.
            toHashedRack(bareNote); // Give it up, at the end.
            step(site.allReplicasMs(), farReplicas * (type.isBlind() ? flow.wireBytes() : flow.wireBytesWith(0)));
            if (type.isBlind()) {
                return;
            }
            step(site.nearestReplicaMs(), farNearest * flow.wireBytes());
            if (type.changes() && site.replicas() > 1) {
                double whole = type == RequestType.APPEND_HIT ? flow.wireBytesWith(objectBytes) : flow.wireBytes();
                step(site.nearestReplicaMs(), farNearest * whole);
                step(site.l3(), (farReplicas - farNearest) * whole);
            }
        }

        private void clearCopies() {
            if (copy == Copy.CLEARS) {
                toOtherRacks(note);
                step(site.l3(), note * flow.copies());
                boolean own = flow.owner() == Owner.OWN;
                step(own ? site.l1() : site.l3(), own ? 0 : note);
            }
        }

        private void askDirectory() {
            if (directory) {
                step(site.l2(), flow.owner() == Owner.NOBODY ? bareNote : note);
            }
        }

        private void locally(int roundTrips) {
            ms += roundTrips * site.l1();
        }

        private void meanwhile(double farBytes) {
            bytes += farBytes;
        }

        void toOtherRacks(double bytesEach) {
            step(site.l3(), (site.racks() - 1) * bytesEach);
        }

        void toHashedRack(double messageBytes) {
            step(site.hashedMs(), site.farShare() * messageBytes);
        }

        void step(double waitMs, double farBytes) {
            ms += waitMs;
            bytes += farBytes;
        }
    }
}
