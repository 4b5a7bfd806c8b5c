package dev.larder.tools.stream;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import dev.larder.client.Write;
import dev.larder.tools.Processes;
import dev.larder.tools.Table;
import java.io.BufferedReader;
import java.io.IOException;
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
    private static final long WARM_UP_BYTES = 512 << 20;
    private static final long GIGABIT_BYTES = 125_000_000;
    private static final int BLOCK_BYTES = 32 << 10;

    private BigValue() {}

    /** {@code moverArguments} run {@link #move} in another process, given an address, a size and a pace. */
    public static Table measure(Processes processes, long bytes, String... moverArguments)
            throws IOException, InterruptedException {
        var table = new Table(
                "big_value",
                "One value up and down through a router, by a client with a heap of " + HEAP,
                "pace",
                "bytes",
                "up s",
                "down s",
                "router growth MiB",
                "quiet get p99 us",
                "busy get p99 us");
        try (Processes.Server node = processes.serve("server", "-L", "-m", "" + (2 * (bytes >> 20) + 640));
                Processes.Server router = processes.serve("router", "--nodes", node.address(), "--timeout", "10s");
                var gets = new Socket(InetAddress.getLoopbackAddress(), router.port())) {
            gets.setTcpNoDelay(true);
            gets.setSoTimeout(30_000);
            timeGets(gets, 0, during(QUIET_TIME));
            double before = mebibytes(router.pid(), "VmRSS:");
            for (long bytesPerSecond : new long[] {Long.MAX_VALUE, GIGABIT_BYTES}) {
                Histogram quiet = timeGets(gets, GET_PAUSE_NANOS, during(QUIET_TIME));
                Stream<String> own = Stream.of(router.address(), "" + bytes, "" + bytesPerSecond);
                Process mover = processes.run(
                        "-Xmx" + HEAP + " -Xmn8m",
                        Stream.concat(Arrays.stream(moverArguments), own).toArray(String[]::new));
                try {
                    BufferedReader lines = mover.inputReader();
                    boolean started = lines.lines().anyMatch(STARTED::equals);
                    Histogram busy = timeGets(gets, GET_PAUSE_NANOS, mover::isAlive);
                    if (!started || mover.waitFor() != 0) {
                        throw new IOException("the big value did not come back intact");
                    }
                    table.add(
                            bytesPerSecond == GIGABIT_BYTES ? "1 Gbit/s" : "unlimited",
                            bytes,
                            Double.parseDouble(lines.readLine()),
                            Double.parseDouble(lines.readLine()),
                            // The kernel's counts are approximate, so the peak can read a little lower.
                            Math.max(0, mebibytes(router.pid(), "VmHWM:") - before),
                            quiet.getValueAtPercentile(99),
                            busy.getValueAtPercentile(99));
                } finally {
                    mover.destroyForcibly();
                }
            }
        }
        return table;
    }

    private static BooleanSupplier during(Duration time) {
        long end = System.nanoTime() + time.toNanos();
        return () -> System.nanoTime() < end;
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
    public static void move(String address, long bytes, long bytesPerSecond, PrintStream report) throws IOException {
        try (LarderClient client =
                LarderClient.builder(address).timeout(Duration.ofSeconds(30)).build()) {
            roundTrip(client, Math.min(bytes, WARM_UP_BYTES), Long.MAX_VALUE);
            report.println(STARTED);
            Arrays.stream(roundTrip(client, bytes, bytesPerSecond)).forEach(report::println);
        }
    }

    private static double[] roundTrip(LarderClient client, long bytes, long bytesPerSecond) throws IOException {
        var written = new CRC32C();
        long start = System.nanoTime();
        client.stream("big", Write.set(Ttl.none()), out -> {
            byte[] content = new byte[BLOCK_BYTES];
            new Random(bytes).nextBytes(content);
            for (long at = 0; at < bytes; at += BLOCK_BYTES) {
                int count = (int) Math.min(BLOCK_BYTES, bytes - at);
                ByteBuffer.wrap(content).putLong(at);
                written.update(content, 0, count);
                out.write(content, 0, count);
                keepPace(start, at, bytesPerSecond);
            }
        });
        long stored = System.nanoTime();
        long length = 0;
        try (var in = new CheckedInputStream(client.openInput("big").orElseThrow(), new CRC32C())) {
            byte[] content = new byte[BLOCK_BYTES];
            for (int count; (count = in.read(content)) >= 0; length += count) {
                keepPace(stored, length, bytesPerSecond);
            }
            if (length != bytes || in.getChecksum().getValue() != written.getValue()) {
                throw new IOException("the value came back changed");
            }
        }
        return new double[] {(stored - start) / 1e9, (System.nanoTime() - stored) / 1e9};
    }

    private static void keepPace(long startNanos, long bytesMoved, long bytesPerSecond) {
        LockSupport.parkNanos(startNanos + (long) (1e9 * bytesMoved / bytesPerSecond) - System.nanoTime());
    }
}
