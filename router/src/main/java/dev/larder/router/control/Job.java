package dev.larder.router.control;

import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Slow work that the control loop starts, and looks in on. It runs on a virtual thread, so it may block. */
final class Job<T> {
    private final FutureTask<T> task;

    Job(Callable<T> work) {
        task = new FutureTask<>(work);
        Thread.ofVirtual().start(task);
    }

    boolean isDone() {
        return task.isDone();
    }

    /** For a job that is done. If it failed, that is logged, and the result is empty. */
    Optional<T> result(String doing) {
        if (task.state() == Future.State.FAILED) {
            Throwable failure = task.exceptionNow();
            Logger log = LoggerFactory.getLogger(Job.class);
            if (failure instanceof IOException) {
                log.warn("{} failed: {}", doing, failure.getMessage());
            } else {
                log.error("{} failed", doing, failure);
            }
        }
        return task.state() == Future.State.SUCCESS ? Optional.ofNullable(task.resultNow()) : Optional.empty();
    }

    void cancel() {
        task.cancel(true);
    }
}
