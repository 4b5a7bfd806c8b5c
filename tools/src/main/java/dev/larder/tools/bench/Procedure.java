package dev.larder.tools.bench;

import dev.larder.tools.load.BenchFailure;
import dev.larder.tools.load.Generator;
import dev.larder.tools.load.Measurement;
import dev.larder.tools.load.Pace;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The steps of a run: prefill, warm-up, and measured rounds.
 *
 * @param startAt when the first round begins, so that several hosts measure together
 */
public record Procedure(
        boolean prefills,
        Duration warmUp,
        Pace pace,
        int rounds,
        @Nullable Instant startAt) {
    public List<Measurement> run(Generator generator) {
        prepare(generator);
        return IntStream.rangeClosed(1, rounds)
                .mapToObj(round -> generator.run("round " + round, pace))
                .toList();
    }

    public void prepare(Generator generator) {
        if (prefills) {
            generator.prefill();
        }
        if (startAt != null) {
            Instant warmUpAt = startAt.minus(warmUp);
            if (Instant.now().isAfter(warmUpAt)) {
                throw new BenchFailure("--start-at " + startAt
                        + " leaves no time for the prefill and the warm-up; choose a later time");
            }
            waitUntil(warmUpAt);
        }
        if (warmUp.isPositive()) {
            generator.run("warm-up", pace.lasting(warmUp));
        }
        if (startAt != null) {
            waitUntil(startAt);
        }
    }

    private static void waitUntil(Instant time) {
        while (Instant.now().isBefore(time)) {
            LockSupport.parkNanos(Duration.between(Instant.now(), time).toNanos());
        }
    }
}
