package dev.larder.acceptance.resp;

import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.Set;

/**
 * Deadlines that two servers agree on, though they run a command at different moments. Each is a whole number of
 * coarse steps away and is used once, so {@code GT} and {@code LT} never decide a tie.
 */
final class Deadlines {
    private static final long STEP_SECONDS = 200;
    private static final int MAX_STEPS = 30_000;

    private final Random random;
    private final long startSeconds = Instant.now().getEpochSecond();
    private final Set<Integer> usedSteps = new HashSet<>();

    Deadlines(Random random) {
        this.random = random;
    }

    /** An argument for a command or option, such as {@code PEXPIREAT} or {@code EX}, in the unit that it takes. */
    String argumentOf(String name) {
        if (random.nextInt(8) == 0) {
            List<String> odd = List.of("0", "-1000", "x", "", "1.5", "9223372036854775808");
            return odd.get(random.nextInt(odd.size()));
        }
        return validArgumentOf(name);
    }

    String validArgumentOf(String name) {
        boolean absolute = name.endsWith("AT");
        long seconds = absolute && random.nextInt(8) == 0 ? -STEP_SECONDS : unusedSteps() * STEP_SECONDS;
        return Long.toString((seconds + (absolute ? startSeconds : 0)) * unitsPerSecond(name));
    }

    /** Rounds the reply to whole steps, if it tells a deadline. */
    Reply comparable(List<String> command, Reply reply) {
        String name = command.getFirst().toUpperCase(Locale.ROOT);
        if (!name.matches("P?(TTL|EXPIRETIME)") || reply.type() != ':' || reply.number() < 0) {
            return reply;
        }
        long seconds = reply.number() / unitsPerSecond(name) - (name.endsWith("TIME") ? startSeconds : 0);
        return new Reply(':', "about " + (seconds + STEP_SECONDS / 2) / STEP_SECONDS * STEP_SECONDS + " s", List.of());
    }

    private int unusedSteps() {
        int steps = random.nextInt(1, MAX_STEPS);
        return usedSteps.add(steps) ? steps : unusedSteps();
    }

    private static long unitsPerSecond(String name) {
        return name.startsWith("P") ? 1000 : 1;
    }
}
