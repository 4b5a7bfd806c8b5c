package dev.larder.router.map;

import dev.larder.routing.pool.Permit;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where the map is kept, and how the routers that share it know of each other. Its calls block, and are made one at a time. */
public interface MapStore extends AutoCloseable {
    /** How long a router may go on using its map after it last knew that it had not been expelled. */
    long PERMIT_MILLIS = 2000;

    /**
     * A router that may be using the map.
     *
     * @param epoch the latest that it has taken up
     * @param expelled whether the leader has stopped waiting for it, and waits for its permit to run out
     */
    record Registration(Peer peer, long epoch, boolean expelled, long revision) {}

    /**
     * Everything as of one instant.
     *
     * @param map null if there is none yet
     * @param self changes, with the permit, when this router has been expelled and has joined again
     */
    record Snapshot(
            @Nullable ClusterMap map,
            Peer self,
            Permit permit,
            @Nullable Peer leader,
            List<Registration> routers) {
        public Registration own() {
            return routers.stream()
                    .filter(router -> router.peer().equals(self))
                    .findFirst()
                    .orElseThrow();
        }

        public boolean leads() {
            return self.equals(leader);
        }
    }

    /** {@code self} gives this router's address and secret. */
    Snapshot poll(Peer self) throws IOException;

    /** Replaces the map of the last poll. Returns false if it has changed since. */
    boolean publish(ClusterMap next) throws IOException;

    /** Says that this router has finished everything that it began under earlier epochs. */
    boolean acknowledge(long epoch) throws IOException;

    /** Returns false if the registration has changed since it was read. */
    boolean expel(Registration router) throws IOException;

    void forget(Registration expelled) throws IOException;

    boolean isShared();

    /** To be called only when this router serves no more. */
    @Override
    void close() throws IOException;
}
