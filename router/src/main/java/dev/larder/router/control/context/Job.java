package dev.larder.router.control.context;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.function.Supplier;

/** A task of many steps, which the control loop starts and then polls until it is done. */
public final class Job<T> {
    private final Loop loop;
    private final Problems problems;
    private final CompletableFuture<T> outcome;
    private boolean cancelled;

    Job(Loop loop, Problems problems, Function<Job<?>, CompletableFuture<T>> work) {
        this.loop = loop;
        this.problems = problems;
        outcome = loop.submit(() -> step(() -> work.apply(this)));
    }

    /** Takes the next step, unless the job has been cancelled. */
    public <S> CompletableFuture<S> step(Supplier<CompletableFuture<S>> next) {
        return cancelled ? failedFuture(new IOException("it was cancelled")) : next.get();
    }

    public boolean isDone() {
        return outcome.isDone();
    }

    /** For a job that is done. A failure stands as a problem of this subject until a later job succeeds. */
    public Optional<T> result(String subject, String doing) {
        if (!outcome.isCompletedExceptionally()) {
            problems.clear(subject);
            return Optional.of(outcome.resultNow());
        }
        Throwable cause = Futures.cause(outcome.exceptionNow());
        if (!(cause instanceof IOException)) {
            loop.failed(cause);
        }
        problems.report(subject, doing + " failed: " + cause.getMessage());
        return Optional.empty();
    }

    public boolean gave(T result) {
        return outcome.state() == Future.State.SUCCESS && result.equals(outcome.resultNow());
    }

    public void cancel() {
        cancelled = true;
    }
}
