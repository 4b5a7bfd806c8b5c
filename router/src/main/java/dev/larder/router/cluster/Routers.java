package dev.larder.router.cluster;

import dev.larder.placement.sizing.Forecast;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** The routers of one pool, as a way to add up what each of them has seen. Any thread may use it. */
public interface Routers {
    /** What this router has to tell. */
    interface Own {
        /** Gives nothing for a group that it does not know. */
        CompletableFuture<Map<String, String>> answer(String group);

        /** For autoscaling, while this router leads. */
        Forecast forecast();
    }

    boolean leads();

    /** This router is among them. One that does not answer gives nothing. */
    CompletableFuture<List<Map<String, String>>> askAll(String group);

    CompletableFuture<Map<String, String>> askLeader(String group);

    /** For a router that knows of no other. */
    static Routers alone(Own own) {
        return new Routers() {
            @Override
            public boolean leads() {
                return true;
            }

            @Override
            public CompletableFuture<List<Map<String, String>>> askAll(String group) {
                return own.answer(group).thenApply(List::of);
            }

            @Override
            public CompletableFuture<Map<String, String>> askLeader(String group) {
                return own.answer(group);
            }
        };
    }
}
