package dev.larder.acceptance.cluster;

import dev.larder.acceptance.fixture.ServerProcess;
import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Stands before a real memcached, and gives the replies of another version or of a faulty server. */
final class ScriptedMemcached implements AutoCloseable {
    private static final String LISTING = "lru_crawler metadump";

    private final Relay relay;
    private final Queue<String> requests = new ConcurrentLinkedQueue<>();
    private volatile boolean refusesListings;

    ScriptedMemcached(ServerProcess real) throws IOException {
        relay = new Relay(real.port());
        relay.spy(requests::add);
        relay.editReplies(
                reply -> refusesListings && isListing(reply) ? "SERVER_ERROR no listing today\r\n" : reply.text());
    }

    String address() {
        return relay.address();
    }

    ScriptedMemcached reporting(String version) {
        relay.editReplies(reply -> reply.text().replaceAll("STAT version \\S+", "STAT version " + version));
        return this;
    }

    /** As memcached does from 1.6.43. */
    ScriptedMemcached beginningListingsWithOk() {
        relay.editReplies(
                reply -> isListing(reply) && reply.isFirst() && reply.text().startsWith("key=")
                        ? "OK\r\n" + reply.text()
                        : reply.text());
        return this;
    }

    void refuseListings(boolean refuses) {
        refusesListings = refuses;
    }

    /** Like a memcached with a huge hash table, which gives no line for minutes. */
    ScriptedMemcached neverAnsweringListings() {
        relay.editReplies(reply -> isListing(reply) ? "" : reply.text());
        return this;
    }

    private static boolean isListing(Relay.Piece reply) {
        return reply.request().startsWith(LISTING);
    }

    long listingsAskedFor() {
        return requests.stream().filter(request -> request.startsWith(LISTING)).count();
    }

    String received() {
        return String.join("", requests);
    }

    @Override
    public void close() throws IOException {
        relay.close();
    }
}
