package dev.larder.client;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A call that is under way, and what to make of its result. That may run a codec, so it is never done on the loop. */
record Operation<T>(Call call, Function<Call, T> finish) {
    T await() {
        return finish.apply(call.await());
    }

    CompletableFuture<T> future(Executor executor) {
        var future = new CompletableFuture<T>();
        // The caller's own callbacks must not run on the loop either, whichever way the call ends.
        call.done.whenComplete((done, failure) -> {
            try {
                executor.execute(() -> complete(future, failure));
            } catch (RejectedExecutionException e) {
                call.discard();
                ForkJoinPool.commonPool().execute(() -> future.completeExceptionally(e));
            }
        });
        return future;
    }

    private void complete(CompletableFuture<T> future, @Nullable Throwable failure) {
        if (failure != null) {
            future.completeExceptionally(failure);
            return;
        }
        try {
            future.complete(finish.apply(call));
        } catch (RuntimeException | Error e) {
            future.completeExceptionally(e);
        }
    }
}
