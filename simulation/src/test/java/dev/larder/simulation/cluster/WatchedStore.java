package dev.larder.simulation.cluster;

import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.MapStore;
import dev.larder.router.map.Peer;
import java.io.IOException;
import java.util.function.Consumer;

/** Tells of each map that is published. */
record WatchedStore(MapStore store, Consumer<ClusterMap> onPublished) implements MapStore {
    @Override
    public boolean publish(ClusterMap next) throws IOException {
        boolean done = store.publish(next);
        if (done) {
            onPublished.accept(next);
        }
        return done;
    }

    @Override
    public Snapshot poll(Peer self) throws IOException {
        return store.poll(self);
    }

    @Override
    public boolean report(Report report) throws IOException {
        return store.report(report);
    }

    @Override
    public void stepDown() throws IOException {
        store.stepDown();
    }

    @Override
    public boolean expel(Registration router) throws IOException {
        return store.expel(router);
    }

    @Override
    public void forget(Registration expelled) throws IOException {
        store.forget(expelled);
    }

    @Override
    public boolean isShared() {
        return store.isShared();
    }

    @Override
    public void close() throws IOException {
        store.close();
    }
}
