package dev.larder.routing.migration;

import dev.larder.net.runtime.Loop;
import dev.larder.routing.Route;
import dev.larder.routing.pool.MapFollower;
import dev.larder.routing.pool.View;
import dev.larder.routing.remote.LinkSettings;
import org.jspecify.annotations.Nullable;

/** Serves the moving keys, which every router passes to the leader's instance of this. */
public final class Mover extends MapFollower {
    private final Handover handover = new Handover(this);

    public Mover(Loop loop, LinkSettings settings) {
        super(loop, settings);
    }

    public Handover handover() {
        return handover;
    }

    @Override
    protected @Nullable Route movingRoute(View.Moving moving) {
        if (!moving.here() || moving.phase() == View.Phase.RESUMING) {
            return refusal("the key is moving, and the move has paused to change router or direction");
        }
        return moving.phase() == View.Phase.COPYING ? handover : null;
    }
}
