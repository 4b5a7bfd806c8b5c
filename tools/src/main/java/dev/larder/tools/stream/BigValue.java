package dev.larder.tools.stream;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import dev.larder.client.Write;
import dev.larder.tools.Processes;
import dev.larder.tools.Table;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import org.HdrHistogram.Histogram;

/** One very big value through a router and back, by a client with a small heap, while small gets go on beside it. */
public final class BigValue {
    public static final String HEAP = "32m";

    private static final String STARTED = "started";
    private static final Duration QUIET_TIME = Duration.ofSeconds(3);
    private static final long GET_PAUSE_NANOS = 500_000;
    private static final long WARM_UP_BYTES = 256 << 20;

    private BigValue() {}

    /** {@code moverArguments} run {@link #move} in another process, given an address and a size. */
    public static Table measure(Processes processes, long bytes, String... moverArguments)
            throws IOException, InterruptedException {
        var table = new Table(
                "big_value",
                "One value up and down through a router, by a client with a heap of " + HEAP,
                "bytes",
                "up s",
                "down s",
                "router growth MiB",
                "quiet get p99 us",
                "busy get p99 us");
        try (Processes.Server node = processes.serve("server", "-m", "" + (2 * (bytes >> 20) + 640));
                Processes.Server router = processes.serve("router", "--nodes", node.address(), "--timeout", "10s");
                var gets = new Socket(InetAddress.getLoopbackAddress(), router.port())) {
            gets.setTcpNoDelay(true);
            gets.setSoTimeout(30_000);
            long quietUntil = System.nanoTime() + 2 * QUIET_TIME.toNanos();
            timeGets(gets, 0, () -> System.nanoTime() < quietUntil - QUIET_TIME.toNanos());
            Histogram quiet = timeGets(gets, GET_PAUSE_NANOS, () -> System.nanoTime() < quietUntil);
            double before = mebibytes(router.pid(), "VmRSS:");
            String[] arguments = Stream.concat(Arrays.stream(moverArguments), Stream.of(router.address(), "" + bytes))
                    .toArray(String[]::new);
            Process mover = processes.run("-Xmx" + HEAP + " -Xmn8m", arguments);
            try {
                BufferedReader lines = mover.inputReader();
                boolean started = lines.lines().anyMatch(STARTED::equals);
                Histogram busy = timeGets(gets, GET_PAUSE_NANOS, mover::isAlive);
                if (!started || mover.waitFor() != 0) {
                    throw new IOException("the big value did not come back intact");
                }
                table.add(
                        bytes,
                        Double.parseDouble(lines.readLine()),
                        Double.parseDouble(lines.readLine()),
                        mebibytes(router.pid(), "VmHWM:") - before,
                        quiet.getValueAtPercentile(99),
                        busy.getValueAtPercentile(99));
            } finally {
                mover.destroyForcibly();
            }
        }
        return table;
    }

    private static Histogram timeGets(Socket socket, long pauseNanos, BooleanSupplier goOn) throws IOException {
        var micros = new Histogram(3);
        byte[] request = "get small\r\n".getBytes(US_ASCII);
        while (goOn.getAsBoolean()) {
            long start = System.nanoTime();
            socket.getOutputStream().write(request);
            if (!Arrays.equals(socket.getInputStream().readNBytes(5), "END\r\n".getBytes(US_ASCII))) {
                throw new IOException("a small get failed");
            }
            micros.recordValue((System.nanoTime() - start) / 1000);
            LockSupport.parkNanos(pauseNanos);
        }
        return micros;
    }

    private static double mebibytes(long pid, String field) throws IOException {
        return Files.readAllLines(Path.of("/proc", "" + pid, "status")).stream()
                .filter(line -> line.startsWith(field))
                .mapToDouble(line -> Long.parseLong(line.replaceAll("\\D", "")) / 1024.0)
                .findFirst()
                .orElse(Double.NaN);
    }

    /** The small-heaped client: writes random bytes, reads them back, and prints the seconds that each took. */
    public static void move(String address, long bytes, PrintStream report) throws IOException {
        try (LarderClient client =
                LarderClient.builder(address).timeout(Duration.ofSeconds(30)).build()) {
            roundTrip(
                    client,
                    Math.min(bytes, WARM_UP_BYTES),
                    new PrintStream(OutputStream.nullOutputStream(), false, US_ASCII));
            report.println(STARTED);
            roundTrip(client, bytes, report);
        }
    }

    private static void roundTrip(LarderClient client, long bytes, PrintStream report) throws IOException {
        var written = new CRC32C();
        long start = System.nanoTime();
        client.stream("big", Write.set(Ttl.none()), out -> {
            var block = ByteBuffer.allocate(32 << 10);
            new Random(bytes).nextBytes(block.array());
            for (long at = 0; at < bytes; at += block.capacity()) {
                int count = (int) Math.min(block.capacity(), bytes - at);
                written.update(block.putLong(0, at).array(), 0, count);
                out.write(block.array(), 0, count);
            }
        });
        long stored = System.nanoTime();
        try (var in = new CheckedInputStream(client.openInput("big").orElseThrow(), new CRC32C())) {
            if (in.transferTo(OutputStream.nullOutputStream()) != bytes
                    || in.getChecksum().getValue() != written.getValue()) {
                throw new IOException("the value came back changed");
            }
        }
        report.println((stored - start) / 1e9);
        report.println((System.nanoTime() - stored) / 1e9);
    }
}
