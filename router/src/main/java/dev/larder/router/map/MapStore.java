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
     * What a router tells the others.
     *
     * @param epoch the latest that it has taken up: it has finished everything that it began under earlier ones
     * @param seenEpoch the latest that it has read
     * @param voters the addresses of the nodes that renew its permit while it has lost etcd; none if it is too old to say
     * @param outvoted whether no more than half of those answer it
     */
    record Report(long epoch, long seenEpoch, List<String> voters, boolean outvoted) {
        public static final Report NONE = new Report(0, 0, List.of(), false);
    }

    /**
     * A router that may be using the map.
     *
     * @param expelled whether the leader has stopped waiting for it, and waits for its permit to run out
     */
    record Registration(Peer peer, Report report, boolean expelled, long revision) {}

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

        /** Whether another router has said that most of its voters answer it. */
        public boolean hasRouterWithMostVotes() {
            return routers.stream()
                    .anyMatch(router -> !router.peer().equals(self)
                            && !router.expelled()
                            && !router.report().outvoted()
                            && !router.report().voters().isEmpty());
        }

        public boolean leads() {
            return self.equals(leader);
        }
    }

    /** {@code self} gives this router's address and secret. */
    Snapshot poll(Peer self) throws IOException;

    /** Replaces the map of the last poll. Returns false if it has changed since. */
    boolean publish(ClusterMap next) throws IOException;

    /** Returns false if this router's registration has changed since the last poll. */
    boolean report(Report report) throws IOException;

    /** Gives the lead up, and leaves the others a moment to take it. */
    void stepDown() throws IOException;

    /** Returns false if the registration has changed since it was read. */
    boolean expel(Registration router) throws IOException;

    void forget(Registration expelled) throws IOException;

    boolean isShared();

    /** To be called only when this router serves no more. */
    @Override
    void close() throws IOException;
}
