package dev.larder.acceptance.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.acceptance.streaming.Streamed;
import java.io.UncheckedIOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;

/**
 * The only writer of its keys, so it knows the oldest version of each that may still be read. A value begins with its
 * version, and all its bytes follow from key and version. Each request takes a wire format at random.
 */
final class SoakClient implements Runnable, AutoCloseable {
    private static final List<Speech> SPEECHES = List.of(Speech.values());
    private static final int KEYS = 500;
    private static final int ITEM_LIMIT_BYTES = 1 << 20;
    private static final Duration PAUSE = Duration.ofMillis(2);

    private final String name;
    private final ServerProcess router;
    private final int respPort;
    private final Random random;
    private final Map<String, Long> tally;
    private final Map<Speech, Wire> wires = new EnumMap<>(Speech.class);
    private final long[] newest = new long[KEYS];
    private final long[] oldestAllowed = new long[KEYS];

    /** Counts what happens in {@code tally}, which other threads share. */
    SoakClient(String name, ServerProcess router, Random random, Map<String, Long> tally) {
        this.name = name;
        this.router = router;
        this.random = random;
        this.tally = tally;
        respPort = router.respPort();
    }

    @Override
    public void run() {
        Speech speech = SPEECHES.get(random.nextInt(SPEECHES.size()));
        int index = (int) (KEYS * Math.pow(random.nextDouble(), 2));
        int choice = random.nextInt(100);
        try {
            if (choice < 55) {
                read(speech, index);
            } else if (choice < 92) {
                write(speech, index);
            } else if (choice < 97) {
                speech.delete(wire(speech), key(index));
                oldestAllowed[index] = newest[index] + 1;
                count("deletes");
            } else {
                walkAway(index);
                hangUp(speech);
            }
        } catch (Speech.Failure failure) {
            count("error: " + failure.getMessage());
            hangUp(speech);
        } catch (UncheckedIOException broken) {
            assertThat(broken.getCause()).as("every request ends").isNotInstanceOf(SocketTimeoutException.class);
            count("broken connections");
            hangUp(speech);
        }
        LockSupport.parkNanos(PAUSE.toNanos());
    }

    private void read(Speech speech, int index) throws Speech.Failure {
        String key = key(index);
        String value = speech.get(wire(speech), key);
        if (value == null) {
            count("misses");
            return;
        }
        long version = Long.parseLong(value.substring(0, value.indexOf(' ')));
        assertThat(version).as("version of %s by %s", key, speech).isBetween(oldestAllowed[index], newest[index]);
        assertThat(value.equals(value(key, version)))
                .as("version %d of %s is intact by %s", version, key, speech)
                .isTrue();
        count(speech + " hits");
    }

    private void write(Speech wanted, int index) throws Speech.Failure {
        String value = value(key(index), ++newest[index]);
        Speech speech = value.length() < ITEM_LIMIT_BYTES ? wanted : Speech.STREAM;
        try {
            speech.set(wire(speech), key(index), value);
            oldestAllowed[index] = newest[index];
            count("writes");
        } catch (Speech.Failure | UncheckedIOException failure) {
            hangUp(speech);
            throw failure;
        }
    }

    /** Leaves a reply unread, or an upload unfinished whose bytes are no version's. */
    private void walkAway(int index) {
        try (Wire wire = router.connect()) {
            wire.send(
                    random.nextBoolean()
                            ? "sget " + key(index) + Wire.CRLF
                            : Streamed.unended("sset " + key(index) + " 0 0", "0 ".repeat(50_000)));
        }
        count("abandoned transfers");
    }

    private static String value(String key, long version) {
        var source = new SplittableRandom(((long) key.hashCode() << 32) + version);
        int kind = source.nextInt(200);
        int length = kind == 0 ? ITEM_LIMIT_BYTES + source.nextInt(200_000) : source.nextInt(kind < 60 ? 150_000 : 500);
        byte[] bytes = new byte[length];
        source.nextBytes(bytes);
        return version + " " + new String(bytes, ISO_8859_1);
    }

    private String key(int index) {
        return name + ":" + index;
    }

    private Wire wire(Speech speech) {
        return wires.computeIfAbsent(speech, _ -> new Wire(speech == Speech.RESP ? respPort : router.port()));
    }

    private void hangUp(Speech speech) {
        Optional.ofNullable(wires.remove(speech)).ifPresent(Wire::close);
    }

    private void count(String event) {
        tally.merge(event, 1L, Long::sum);
    }

    @Override
    public void close() {
        wires.values().forEach(Wire::close);
    }
}
