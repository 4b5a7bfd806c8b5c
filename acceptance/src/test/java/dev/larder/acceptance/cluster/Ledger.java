package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Wire;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Knows exactly what each of its keys must hold. A key is used by one thread at a time. */
final class Ledger {
    static final int KEYS = Integer.getInteger("larder.keys", 20_000);
    static final String PREFIX = "item";

    private static final int BATCH = 200;
    /** memcached's clock ticks once a second, so each move may round a TTL. */
    private static final int TTL_SLACK_SECONDS = 6;

    private final int[] versions;
    private final boolean[] present;
    private final long[] writtenSeconds;

    Ledger(int keys) {
        versions = new int[keys];
        present = new boolean[keys];
        writtenSeconds = new long[keys];
    }

    void fill(Wire wire) {
        inBatches(wire, this::newVersion, _ -> assertThat(wire.readLine()).isEqualTo("STORED"));
    }

    void verifyAll(Wire wire) {
        inBatches(wire, Ledger::readCommand, key -> checkReply(wire, key));
    }

    void write(Wire wire, int key) {
        wire.send(newVersion(key));
        assertThat(wire.readLine()).as("set of key %d", key).isEqualTo("STORED");
    }

    void delete(Wire wire, int key) {
        assertThat(wire.ask("delete " + PREFIX + key))
                .as("delete of key %d", key)
                .isEqualTo(present[key] ? "DELETED" : "NOT_FOUND");
        present[key] = false;
    }

    void verify(Wire wire, int key) {
        wire.send(readCommand(key));
        checkReply(wire, key);
    }

    private String newVersion(int key) {
        versions[key]++;
        present[key] = true;
        writtenSeconds[key] = nowSeconds();
        String value = value(key);
        return "set " + PREFIX + key + " " + flags(key) + " " + ttlSeconds(key) + " " + value.length() + Wire.CRLF
                + value + Wire.CRLF;
    }

    private static String readCommand(int key) {
        return "mg " + PREFIX + key + " v f t" + Wire.CRLF;
    }

    private void checkReply(Wire wire, int key) {
        String line = wire.readLine();
        if (!present[key]) {
            assertThat(line).as("deleted key %d", key).isEqualTo("EN");
            return;
        }
        String start = "VA " + value(key).length() + " f" + flags(key) + " t";
        assertThat(line).as("key %d", key).startsWith(start);
        assertThat(wire.readLine()).isEqualTo(value(key));
        long ttl = Long.parseLong(line.substring(start.length()));
        if (ttlSeconds(key) == 0) {
            assertThat(ttl).as("TTL of key %d", key).isEqualTo(-1);
        } else {
            long expected = ttlSeconds(key) - (nowSeconds() - writtenSeconds[key]);
            assertThat(ttl)
                    .as("TTL of key %d", key)
                    .isBetween(expected - TTL_SLACK_SECONDS, expected + TTL_SLACK_SECONDS);
        }
    }

    private void inBatches(Wire wire, Function<Integer, String> command, IntConsumer readReply) {
        for (int from = 0; from < versions.length; from += BATCH) {
            int to = Math.min(versions.length, from + BATCH);
            wire.send(IntStream.range(from, to).boxed().map(command).collect(Collectors.joining()));
            IntStream.range(from, to).forEach(readReply);
        }
    }

    private String value(int key) {
        return "version " + versions[key] + " of " + key;
    }

    private String flags(int key) {
        return Integer.toUnsignedString((key + versions[key]) * 0x9E3779B1);
    }

    /** None, an hour or more, and the longest that the protocol takes as a relative time. */
    private static int ttlSeconds(int key) {
        return switch (key % 3) {
            case 0 -> 0;
            case 1 -> 3600 + key % 5000;
            default -> 30 * 86_400;
        };
    }

    private static long nowSeconds() {
        return System.nanoTime() / 1_000_000_000;
    }
}
