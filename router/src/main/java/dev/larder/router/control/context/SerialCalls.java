package dev.larder.router.control.context;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;

/** Makes blocking calls on one object away from the loop, one at a time and in the order asked. */
public final class SerialCalls<S> {
    public interface Call<S, T> {
        T on(S subject) throws IOException, InterruptedException;
    }

    private final Loop loop;
    private final S subject;
    private CompletableFuture<?> latest = Futures.done();

    public SerialCalls(Loop loop, S subject) {
        this.loop = loop;
        this.subject = subject;
    }

    public <T> CompletableFuture<T> call(Call<S, T> call) {
        CompletableFuture<T> outcome =
                latest.handle((_, _) -> true).thenCompose(_ -> loop.offload(() -> call.on(subject)));
        latest = outcome;
        return outcome;
    }
}
