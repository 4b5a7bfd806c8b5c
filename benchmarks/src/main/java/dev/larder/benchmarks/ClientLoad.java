package dev.larder.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.spotify.folsom.AsciiMemcacheClient;
import com.spotify.folsom.ConnectFuture;
import com.spotify.folsom.MemcacheClientBuilder;
import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import io.lettuce.core.RedisClient;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import net.spy.memcached.MemcachedClient;
import org.jspecify.annotations.Nullable;

/**
 * Drives one Java client, with its default settings, from threads that each wait for their answer. One call in ten is a
 * set. It prints operations a second, operations for each CPU second of this process, and the median latency.
 */
public final class ClientLoad {
    private static final String HOST = "127.0.0.1";
    private static final int KEYS = 10_000;
    private static final byte[] VALUE = new byte[100];
    private static final Duration WARM_UP = Duration.ofSeconds(6);
    private static final Duration MEASURED = Duration.ofSeconds(3);
    private static final int TIMED_CALLS = 1 << 16;

    private record Client(Function<String, @Nullable Object> get, Consumer<String> set) {}

    private ClientLoad() {}

    /** The arguments are the client's name, its server's port on loopback, and the number of threads. */
    public static void main(String[] arguments) throws InterruptedException {
        Client client = connect(arguments[0], Integer.parseInt(arguments[1]));
        List<String> keys =
                IntStream.range(0, KEYS).mapToObj(key -> "client:" + key).toList();
        keys.forEach(client.set);
        var calls = new LongAdder();
        long[] latestNanos = new long[TIMED_CALLS];
        for (int thread = Integer.parseInt(arguments[2]); thread > 0; thread--) {
            Thread.ofPlatform()
                    .daemon()
                    .uncaughtExceptionHandler((_, failure) -> {
                        System.err.println(arguments[0] + " failed: " + failure);
                        System.exit(1);
                    })
                    .start(() -> drive(client, keys, calls, latestNanos));
        }
        Thread.sleep(WARM_UP);
        var process = ManagementFactory.getPlatformMXBean(com.sun.management.OperatingSystemMXBean.class);
        long callsBefore = calls.sum();
        long cpuNanosBefore = process.getProcessCpuTime();
        Thread.sleep(MEASURED);
        double done = (double) (calls.sum() - callsBefore);
        double cpuSeconds = (double) (process.getProcessCpuTime() - cpuNanosBefore) / 1e9;
        long[] timed =
                Arrays.stream(latestNanos).filter(nanos -> nanos > 0).sorted().toArray();
        System.out.printf(
                Locale.ROOT,
                "%-14s %3s threads %9.0f ops/s %9.0f ops/CPU s %8.1f us median%n",
                arguments[0],
                arguments[2],
                done / (double) MEASURED.toSeconds(),
                done / cpuSeconds,
                (double) timed[timed.length / 2] / 1000);
        System.exit(0);
    }

    private static void drive(Client client, List<String> keys, LongAdder calls, long[] latestNanos) {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        for (int slot = random.nextInt(TIMED_CALLS); ; slot = (slot + 1) % TIMED_CALLS) {
            String key = keys.get(random.nextInt(KEYS));
            long startNanos = System.nanoTime();
            if (random.nextInt(10) == 0) {
                client.set.accept(key);
            } else if (client.get.apply(key) == null) {
                throw new IllegalStateException("it missed " + key);
            }
            latestNanos[slot] = System.nanoTime() - startNanos;
            calls.increment();
        }
    }

    private static Client connect(String name, int port) {
        return switch (name) {
            case "larder", "larder-router" -> larder(LarderClient.builder(HOST + ":" + port));
            case "larder-direct" ->
                larder(LarderClient.builder(HOST + ":" + port).direct());
            case "folsom" -> folsom(port);
            case "spymemcached" -> spymemcached(port);
            case "lettuce" -> lettuce(port);
            default -> throw new IllegalArgumentException("there is no client named " + name);
        };
    }

    private static Client larder(LarderClient.Builder builder) {
        Cache<byte[]> cache = builder.build().cache(Codec.bytes());
        return new Client(key -> cache.get(key).orElse(null), key -> cache.set(key, VALUE, Ttl.none()));
    }

    private static Client folsom(int port) {
        AsciiMemcacheClient<byte[]> client = MemcacheClientBuilder.newByteArrayClient()
                .withAddress(HOST, port)
                .connectAscii();
        ConnectFuture.connectFuture(client).toCompletableFuture().join();
        return new Client(
                key -> client.get(key).toCompletableFuture().join(),
                key -> client.set(key, VALUE, 0).toCompletableFuture().join());
    }

    private static Client spymemcached(int port) {
        try {
            var client = new MemcachedClient(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
            return new Client(client::get, key -> client.set(key, 0, VALUE).getStatus());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Client lettuce(int port) {
        RedisCommands<byte[], byte[]> commands = RedisClient.create("redis://" + HOST + ":" + port)
                .connect(ByteArrayCodec.INSTANCE)
                .sync();
        return new Client(key -> commands.get(key.getBytes(UTF_8)), key -> commands.set(key.getBytes(UTF_8), VALUE));
    }
}
