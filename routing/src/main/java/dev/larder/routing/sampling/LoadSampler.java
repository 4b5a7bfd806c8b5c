package dev.larder.routing.sampling;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.WireLimits;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.random.RandomGenerator;

/** Picks a random few of one event loop's commands, about the same number each second however busy it is. */
public final class LoadSampler {
    /**
     * One command, which stands for {@code weight} like it.
     *
     * @param key empty if it is too long to be copied
     * @param read whether it cannot change its key
     * @param get whether it asks for a value, as one that takes a lease does too
     */
    public record Sample(long position, String key, boolean read, boolean get, boolean miss, int weight) {}

    private static final int BATCH_MILLIS = 250;

    private final IntSupplier samplesPerSecond;
    private final Consumer<List<Sample>> batches;
    private final RandomGenerator random;
    private List<Sample> batch = new ArrayList<>();
    private long batchEndMillis;
    private int quota = 1024;
    private int stride = 1;
    private int countdown = 1;
    private long seen;

    /** {@code batches} is called on the loop's thread, and takes each list over. */
    public LoadSampler(RandomGenerator random, IntSupplier samplesPerSecond, Consumer<List<Sample>> batches) {
        this.random = random;
        this.samplesPerSecond = samplesPerSecond;
        this.batches = batches;
    }

    public void offer(Exchange exchange) {
        seen++;
        if (--countdown > 0) {
            return;
        }
        Command command = exchange.command;
        boolean read = !command.writes();
        String key = command.keyLength > WireLimits.MAX_KEY_BYTES
                ? ""
                : new String(command.key, 0, command.keyLength, ISO_8859_1);
        batch.add(new Sample(
                exchange.hash,
                key,
                read,
                command.op == Op.GET,
                command.op == Op.GET && exchange.result.isMiss(),
                stride));
        if (batch.size() % (2 * quota) == 0) {
            stride *= 2; // A surge.
        }
        // Gaps of random length, so that a client's regular pattern cannot fall between the samples.
        countdown = 1 + random.nextInt(2 * stride - 1);
    }

    public void tick(long nowMillis) {
        if (nowMillis < batchEndMillis) {
            return;
        }
        batchEndMillis = nowMillis + BATCH_MILLIS;
        quota = Math.max(8, samplesPerSecond.getAsInt() * BATCH_MILLIS / 1000);
        stride = (int) Math.max(1, seen / quota);
        countdown = Math.min(countdown, 2 * stride - 1);
        seen = 0;
        if (!batch.isEmpty()) {
            batches.accept(batch);
            batch = new ArrayList<>();
        }
    }
}
