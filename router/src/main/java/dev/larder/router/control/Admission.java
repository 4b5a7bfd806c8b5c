package dev.larder.router.control;

import static java.util.Objects.requireNonNull;

import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.ControlContext;
import dev.larder.router.control.context.Reach;
import dev.larder.router.control.fencing.Claims;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.routing.pool.Permit;
import dev.larder.routing.remote.RemoteNode;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides whether this router may serve by the map that it has read, going by the claims on the nodes. */
final class Admission {
    private static final Logger LOG = LoggerFactory.getLogger(Admission.class);
    private static final String CHECKING = "this router is still making sure that no other uses its nodes";
    private static final String FALLEN =
            "the map is older than one that the nodes have served, so they are about to be flushed";

    private final ControlContext context;
    private final String session;

    /** The last epochs of the cluster ids that this router has used before. A restored copy may bring one back. */
    private final Map<String, Long> formerEpochs = new HashMap<>();

    private @Nullable Claims claims;

    /** Whether the map of this cluster id needs no more comparing with the other racks. */
    private boolean fitsOtherRacks;

    /** The permit that is withheld, if any. */
    private @Nullable Permit vetoed;

    private volatile boolean contested;

    Admission(ControlContext context, String session) {
        this.context = context;
        this.session = session;
    }

    Claims claims() {
        return requireNonNull(claims);
    }

    boolean isClear() {
        return claims != null && claims.isClear() && vetoed == null;
    }

    boolean isContested() {
        return contested;
    }

    /** What a poll that begins now must not fall short of, by cluster id. */
    Map<String, Long> knownEpochs() {
        if (claims != null) {
            formerEpochs.put(claims.cluster(), claims.highestEpoch());
        }
        return Map.copyOf(formerEpochs);
    }

    /** The map's epoch has fallen. Returns the map to replace it with, under which the nodes will be taken over. */
    Change renew(MapStore.Snapshot now, ClusterMap map, long knownEpoch) {
        veto(now.permit(), FALLEN);
        return new Change(
                map.renewed(context.loop().uniqueName(), knownEpoch),
                "beginning a new map: this one has epoch %d, and epoch %d has been in use; was it restored from a copy?"
                        .formatted(map.epoch(), knownEpoch));
    }

    /** Keys with tags get other positions, so the nodes are taken over and flushed as for any other map. */
    Change turnOnHashTags(MapStore.Snapshot now, ClusterMap map, long knownEpoch) {
        veto(now.permit(), CHECKING);
        return new Change(
                map.renewed(context.loop().uniqueName(), Math.max(knownEpoch, map.epoch()))
                        .withHashTags(),
                "beginning a new map, with hash tags: the nodes will be flushed");
    }

    /** Withholds the permit if the map is not yet admitted. Returns the nodes that this router must not use. */
    Set<RemoteNode> review(MapStore.Snapshot now, ClusterMap map, boolean leaderIsContested) {
        if (claims == null || !claims.cluster().equals(map.cluster())) {
            if (claims != null) {
                claims.cancelTakeover();
                // No map of that id can be current any more.
                formerEpochs.put(claims.cluster(), claims.highestEpoch() + 1);
                context.reach().forgetClaims();
            }
            fitsOtherRacks = false;
            claims = new Claims(context, map, session, claims != null);
        }
        claims.follow(map);
        compareWithOtherRacks(claims);
        if (!isFit() || leaderIsContested) {
            veto(now.permit(), claims.isContested() || leaderIsContested ? Claims.CONTESTED : CHECKING);
        }
        if (claims.hasLiveRival() != contested) {
            contested = !contested;
            if (contested) {
                LOG.error("not serving: {}", Claims.CONTESTED);
            } else {
                LOG.info("the other router has stopped; serving");
            }
        }
        return claims.unverified();
    }

    /** If another map has used the other racks, it may have passed this one by. This rack's map then counts as fallen behind. */
    private void compareWithOtherRacks(Claims own) {
        Reach.ClaimState all = context.reach()
                .noteClaims(
                        this,
                        own.isContested()
                                ? Reach.ClaimState.CONTESTED
                                : own.isClear() ? Reach.ClaimState.CLEAR : Reach.ClaimState.UNKNOWN);
        fitsOtherRacks |= own.isContested() || all == Reach.ClaimState.CLEAR;
        if (!fitsOtherRacks && own.isClear() && all == Reach.ClaimState.CONTESTED) {
            own.outdate();
        }
    }

    /** To be called once the event loops use the map that was reviewed. */
    void admitIfClear(boolean leaderIsContested) {
        if (vetoed != null && isFit() && !leaderIsContested) {
            vetoed.veto(null);
            vetoed = null;
        }
    }

    /** A new map is not used beside another rack's old one, which that rack's pool may be about to find replaced too. */
    private boolean isFit() {
        return claims().isClear() && (fitsOtherRacks || context.reach().knowsAllClaims());
    }

    private void veto(Permit permit, String reason) {
        permit.veto(reason);
        vetoed = permit;
    }

    /** One round on one node. A rival is acted on at once, since the next poll may never come. */
    CompletableFuture<?> visit(RemoteNode node, Permit permit, boolean shows) {
        Claims now = claims();
        return now.visit(node, shows).thenRun(() -> {
            if (now.equals(claims) && now.isContested()) {
                veto(permit, Claims.CONTESTED);
            }
        });
    }
}
