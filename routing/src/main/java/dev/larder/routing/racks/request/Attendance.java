package dev.larder.routing.racks.request;

import dev.larder.routing.pool.Permit;
import dev.larder.routing.pool.Presence;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Which racks and nodes take part, as of one time. It never changes, and may be acted on while its permits hold. */
public interface Attendance {
    /** Gives one event loop the latest attendance. */
    interface Source {
        /** The same object for as long as nothing changes. */
        Attendance current();

        /** Whether the permit is likely to come in a moment, so that a command should wait for it. */
        default boolean isCatchingUp() {
            return false;
        }
    }

    /** {@code node} is null if the rack has no map yet. */
    Presence of(Rack rack, @Nullable RemoteNode node);

    List<Permit> permits();
}
