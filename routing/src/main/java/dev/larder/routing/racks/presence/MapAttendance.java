package dev.larder.routing.racks.presence;

import dev.larder.routing.pool.MapFollower;
import dev.larder.routing.pool.Permit;
import dev.larder.routing.pool.Presence;
import dev.larder.routing.pool.View;
import dev.larder.routing.racks.request.Attendance;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.remote.RemoteNode;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads attendance from the maps of adaptive pools. A rack is out when its own map says so. */
public final class MapAttendance implements Attendance.Source {
    /** A failover also begins a new term, since the locks on the failed node are lost with it. */
    private record Seen(List<@Nullable View> views, List<Permit> permits) implements Attendance {
        @Override
        public Presence of(Rack rack, @Nullable RemoteNode node) {
            View view = views.get(Math.min(rack.index(), views.size() - 1));
            return view == null ? Presence.CHANGING : view.presence();
        }
    }

    private final List<MapFollower> pools;
    private final List<@Nullable View> latest;
    private Seen seen;

    /** The pools are the racks in order, and then the directory. */
    public MapAttendance(List<MapFollower> pools) {
        this.pools = pools;
        latest = new ArrayList<@Nullable View>();
        pools.forEach(pool -> latest.add(null));
        seen = see();
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // Each view is made once.
    public Attendance current() {
        boolean changed = false;
        for (int i = 0; i < pools.size(); i++) {
            View view = pools.get(i).view();
            View old = latest.set(i, view);
            changed |= view != old
                    && (view == null
                            || old == null
                            || view.presence() != old.presence()
                            || view.permit() != old.permit()
                            || !view.downOwners().equals(old.downOwners())
                            || view.token().cluster() != old.token().cluster());
        }
        seen = changed ? see() : seen;
        return seen;
    }

    private Seen see() {
        return new Seen(
                new ArrayList<@Nullable View>(latest),
                latest.stream()
                        .map(view -> view == null ? new Permit() : view.permit())
                        .toList());
    }
}
