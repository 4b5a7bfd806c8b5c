package dev.larder.client;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;

/** A call that is under way, and what to make of its result. That may run a codec, so it is never done on the loop. */
record Operation<T>(Call call, Function<Call, T> finish) {
    T await() {
        return finish.apply(call.await());
    }

    CompletableFuture<T> future(Executor executor) {
        var future = new CompletableFuture<T>();
        // The caller's own callbacks must not run on the loop either, whichever way the call ends.
        call.done.whenCompleteAsync(
                (done, failure) -> {
                    if (failure != null) {
                        future.completeExceptionally(failure);
                        return;
                    }
                    try {
                        future.complete(finish.apply(done));
                    } catch (RuntimeException | Error e) {
                        future.completeExceptionally(e);
                    }
                },
                executor);
        return future;
    }
}
