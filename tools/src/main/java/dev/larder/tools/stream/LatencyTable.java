package dev.larder.tools.stream;

import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import dev.larder.client.Write;
import dev.larder.tools.Forwarder;
import dev.larder.tools.Processes;
import dev.larder.tools.Table;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The paper's Table 1: the time from starting to serialise an address book until it is stored. */
public final class LatencyTable {
    private static final double LINK_BITS_PER_SECOND = 1e9;
    private static final int MIN_ROUNDS = 3;

    private interface Timed {
        void run() throws IOException;
    }

    private LatencyTable() {}

    /** Rounds of the ways to write are interleaved for {@code perRow}, and each figure is a median. */
    public static Table measure(Processes processes, List<Long> sizes, Duration perRow) throws IOException {
        var table = new Table(
                "latency",
                "Serialising and storing an address book (medians; limit = max(serialise, transfer); gain = sset over set)",
                "link",
                "bytes",
                "serialise us",
                "limit us",
                "set us",
                "sset us",
                "auto us",
                "gain %",
                "sset over limit %",
                "auto over best %");
        long itemMebibytes = ((Collections.max(sizes) * 5 / 4) >> 20) + 1;
        try (Processes.Server node = processes.serve(
                        "server", "-t", "1", "-m", "" + (64 + 4 * itemMebibytes), "-I", itemMebibytes + "m");
                var paced = new Forwarder(node.port(), new PacedLink(LINK_BITS_PER_SECOND))) {
            for (long size : new long[] {1000, 100_000}) {
                row(new Table("", ""), "warm-up", node.address(), 0, AddressBook.ofBytes(size), perRow.multipliedBy(2));
            }
            for (long size : sizes) {
                AddressBook book = AddressBook.ofBytes(size);
                row(table, "loopback", node.address(), 0, book, perRow);
                row(table, "1 Gbit/s", paced.address(), 8e6 / LINK_BITS_PER_SECOND, book, perRow);
            }
        }
        return table;
    }

    private static void row(
            Table table, String link, String address, double microsPerByte, AddressBook book, Duration time)
            throws IOException {
        long bytes = book.length();
        try (LarderClient plain =
                        client(address).bufferSize(Integer.MAX_VALUE - 8).build();
                LarderClient streaming = client(address).bufferSize(0).build();
                LarderClient automatic = client(address).build()) {
            List<Timed> ways = List.of(
                    book::length, () -> store(plain, book), () -> store(streaming, book), () -> store(automatic, book));
            double[] micros = medians(ways, time);
            double limit = Math.max(micros[0], bytes * microsPerByte);
            table.add(
                    link,
                    bytes,
                    micros[0],
                    limit,
                    micros[1],
                    micros[2],
                    micros[3],
                    100 * (1 - micros[2] / micros[1]),
                    100 * (micros[2] / limit - 1),
                    100 * (micros[3] / Math.min(micros[1], micros[2]) - 1));
        }
    }

    private static LarderClient.Builder client(String address) {
        return LarderClient.builder(address).timeout(Duration.ofSeconds(30));
    }

    private static void store(LarderClient client, AddressBook book) {
        if (client.stream("book", Write.set(Ttl.none()), book::writeTo) != Write.Outcome.STORED) {
            throw new IllegalStateException("the address book was not stored");
        }
    }

    private static double[] medians(List<Timed> ways, Duration time) throws IOException {
        List<LongStream.Builder> samples =
                ways.stream().map(_ -> LongStream.builder()).toList();
        var order = new ArrayList<>(IntStream.range(0, ways.size()).boxed().toList());
        var random = new Random(1);
        long end = System.nanoTime() + time.toNanos();
        for (int round = 0; round < MIN_ROUNDS || System.nanoTime() < end; round++) {
            Collections.shuffle(order, random); // What ran just before decides which threads are still awake.
            for (int way : order) {
                long start = System.nanoTime();
                ways.get(way).run();
                samples.get(way).add(System.nanoTime() - start);
            }
        }
        return samples.stream()
                .map(builder -> builder.build().sorted().toArray())
                .mapToDouble(sorted -> sorted[sorted.length / 2] / 1000.0)
                .toArray();
    }
}
