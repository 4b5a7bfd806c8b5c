package dev.larder.client;

import static java.util.Objects.requireNonNull;

import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Get-or-load without a stampede. On a miss the server gives one caller, of all processes, a lease on an empty
 * placeholder; the others wait for its value, or take the stale one if the item was only invalidated.
 */
final class Leases<V> {
    private static final System.Logger LOG = System.getLogger(Leases.class.getName());
    private static final long FIRST_PAUSE_MILLIS = 2;
    private static final long MAX_PAUSE_MILLIS = 100;

    private final Operations<V> operations;
    private final long leaseMillis;

    Leases(Operations<V> operations, long leaseMillis) {
        this.operations = operations;
        this.leaseMillis = leaseMillis;
    }

    static boolean isPlaceholder(Result result) {
        return result.size == 0 && result.has(Result.WON | Result.TOKEN_SENT | Result.STALE);
    }

    V getOrLoad(String key, Ttl ttl, Function<? super String, ? extends V> loader) {
        return findOrLoad(
                        key,
                        ttl,
                        missed -> Optional.of(requireNonNull(
                                loader.apply(missed),
                                "the loader returned null; findOrLoad takes one that may find nothing")))
                .orElseThrow();
    }

    Optional<V> findOrLoad(String key, Ttl ttl, Function<? super String, Optional<V>> loader) {
        long waitedMillis = 0;
        for (long pause = FIRST_PAUSE_MILLIS;
                waitedMillis <= 2 * leaseMillis;
                pause = Math.min(2 * pause, MAX_PAUSE_MILLIS)) {
            Call read = claim(key);
            if (read == null || !read.isHit()) {
                break;
            }
            if (read.result.has(Result.WON)) {
                return refill(read, ttl, loader);
            }
            if (!isPlaceholder(read.result)) {
                try {
                    return Optional.of(operations.decode(read));
                } catch (LarderException e) {
                    tolerate(e, key);
                    break;
                }
            }
            sleep(pause);
            waitedMillis += pause;
        }
        return loader.apply(key);
    }

    /** Returns null if the cache cannot be used, in which case the application still gets its value. */
    private @Nullable Call claim(String key) {
        var call = new Call(Op.GET, key, Options.WANT_VALUE | Options.LEASES | Options.VIVIFY);
        call.command.vivifyExpiry = leaseMillis;
        try {
            return operations.engine.submit(call).await();
        } catch (LarderException e) {
            tolerate(e, key);
            return null;
        }
    }

    /** The write is conditional, so a value loaded before a delete or an invalidation does not outlive it. */
    private Optional<V> refill(Call lease, Ttl ttl, Function<? super String, Optional<V>> loader) {
        boolean settled = false;
        try {
            lease.value().close();
            Optional<V> value = loader.apply(lease.key);
            try {
                value.ifPresent(found -> operations.write(lease.key, found, Write.ifUnchanged(lease.result.cas, ttl)));
                settled = value.isPresent();
            } catch (LarderException e) {
                tolerate(e, lease.key);
            }
            return value;
        } catch (IOException e) {
            throw LarderException.fromStream(e);
        } finally {
            if (!settled) {
                release(lease);
            }
        }
    }

    /** So that the next caller need not wait. An interrupted thread could not send the delete. */
    private void release(Call lease) {
        boolean interrupted = Thread.interrupted();
        operations.deleteIfUnchanged(lease.key, lease.result.cas);
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** The application's own mistakes are thrown; the cache's troubles only cost it a load. */
    private static void tolerate(LarderException failure, String key) {
        switch (failure.reason()) {
            case UNAVAILABLE, TOO_LARGE, OUT_OF_MEMORY ->
                LOG.log(System.Logger.Level.DEBUG, () -> "cannot cache " + key, failure);
            default -> throw failure;
        }
    }

    private static void sleep(long millis) {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException e) {
            throw Engine.interrupted(e);
        }
    }
}
