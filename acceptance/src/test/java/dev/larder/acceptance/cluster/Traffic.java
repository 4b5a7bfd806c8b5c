package dev.larder.acceptance.cluster;

import dev.larder.acceptance.fixture.Poll;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Repeats each step on a thread of its own until it is closed. Closing reports a step that failed. */
final class Traffic implements AutoCloseable {
    private static final Duration PAUSE = Duration.ofMillis(1);

    private final List<Thread> threads;
    private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
    private volatile boolean stopped;

    Traffic(List<? extends Runnable> steps) {
        this(steps, PAUSE);
    }

    /** For tests that spend their time waiting for timeouts, and would else keep the processors busy meanwhile. */
    static Traffic gentle(List<? extends Runnable> steps) {
        return new Traffic(steps, PAUSE.multipliedBy(8));
    }

    private Traffic(List<? extends Runnable> steps, Duration pause) {
        threads = steps.stream()
                .map(step -> Thread.ofPlatform()
                        .daemon()
                        .uncaughtExceptionHandler((_, failure) -> failures.add(failure))
                        .start(() -> repeat(step, pause)))
                .toList();
    }

    static Traffic of(Runnable step) {
        return new Traffic(List.of(step));
    }

    /** Waits for what the steps should bring about, and gives up as soon as one of them fails. */
    void await(String what, BooleanSupplier condition) {
        Poll.until(what, Duration.ofMinutes(2), () -> !failures.isEmpty() || condition.getAsBoolean());
        reportFailure();
    }

    private void repeat(Runnable step, Duration pause) {
        while (!stopped) {
            step.run();
            LockSupport.parkNanos(pause.toNanos());
        }
    }

    @Override
    public void close() {
        stopped = true;
        Poll.until("the clients stop", () -> threads.stream().noneMatch(Thread::isAlive));
        reportFailure();
    }

    private void reportFailure() {
        Throwable failure = failures.poll();
        if (failure != null) {
            throw new AssertionError("a client failed: " + failure.getMessage(), failure);
        }
    }
}
