package dev.larder.router.control;

import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;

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

    /** For a job that is done. A failure stands as a problem of this subject until a later job succeeds. */
    Optional<T> result(Problems problems, String subject, String doing) {
        if (task.state() != Future.State.FAILED) {
            problems.clear(subject);
        } else if (task.exceptionNow() instanceof IOException failure) {
            problems.report(subject, doing + " failed: " + failure.getMessage());
        } else {
            problems.report(subject, doing + " failed: " + task.exceptionNow());
        }
        return task.state() == Future.State.SUCCESS ? Optional.ofNullable(task.resultNow()) : Optional.empty();
    }

    void cancel() {
        task.cancel(true);
    }
}
