package dev.larder.net.runtime;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.function.Supplier;

/** Ways to join the steps of work that runs on one loop. */
public final class Futures {
    private Futures() {}

    public static CompletableFuture<Void> done() {
        return CompletableFuture.allOf();
    }

    /** Waits for all parts, and then fails if one of them did. */
    public static <T> CompletableFuture<List<T>> all(List<CompletableFuture<T>> parts) {
        return CompletableFuture.allOf(parts.toArray(CompletableFuture<?>[]::new))
                .thenApply(done -> parts.stream().map(CompletableFuture::join).toList());
    }

    /** Takes a step for each of these at once. */
    public static <S, T> CompletableFuture<List<T>> each(
            Collection<S> subjects, Function<S, CompletableFuture<T>> step) {
        return all(subjects.stream().map(step).toList());
    }

    /** Takes a step for each of these, one after the other, until one fails. */
    public static <S> CompletableFuture<Void> inTurn(
            Loop loop, Iterable<S> subjects, Function<S, CompletableFuture<?>> step) {
        Iterator<S> rest = subjects.iterator();
        return repeat(
                loop, () -> rest.hasNext() ? step.apply(rest.next()).thenApply(done -> true) : completedFuture(false));
    }

    /** Takes the step again for as long as it gives true. Neither the stack nor a chain of futures grows. */
    public static CompletableFuture<Void> repeat(Loop loop, Supplier<CompletableFuture<Boolean>> step) {
        var ended = new CompletableFuture<Void>();
        repeat(loop, step, ended);
        return ended;
    }

    private static void repeat(Loop loop, Supplier<CompletableFuture<Boolean>> step, CompletableFuture<Void> ended) {
        loop.submit(step).whenComplete((again, failure) -> {
            if (failure != null) {
                ended.completeExceptionally(failure);
            } else if (again) {
                repeat(loop, step, ended);
            } else {
                ended.complete(null);
            }
        });
    }

    /** The failure itself, without the wrappers that futures and streams put round it. */
    public static Throwable cause(Throwable failure) {
        Throwable inner = failure.getCause();
        return inner != null && (failure instanceof CompletionException || failure instanceof UncheckedIOException)
                ? cause(inner)
                : failure;
    }
}
