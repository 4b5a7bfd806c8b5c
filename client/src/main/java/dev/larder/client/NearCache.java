package dev.larder.client;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.larder.net.runtime.Loop;
import dev.larder.placement.KeyHasher;
import dev.larder.protocol.KeyChanges;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.routing.direct.DirectBackend;
import dev.larder.routing.remote.LinkSettings;
import dev.larder.routing.remote.RemoteNode;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.jspecify.annotations.Nullable;

/**
 * Keeps values that have been read in this process, until their nodes tell of a change.
 *
 * <p>It has one entry for each of the nodes' buckets of keys. A read first leaves a placeholder, and fills it only if it is
 * still there. So a change that is told while the read is under way is not lost.
 */
final class NearCache {
    private static final int PLAIN_READ = Options.WANT_VALUE | Options.LEASES | Options.VIVIFY;
    private static final int ENTRY_BYTES = 200;
    private static final int STRIPES = 1024;

    /** A placeholder has no value. Entries are compared by identity. */
    static final class Entry {
        private final ChangeWatch watch;
        private final int generation;
        private final String key;
        private final byte @Nullable [] value;
        private final long expiresAtMillis;

        private Entry(ChangeWatch watch, int generation, String key, byte @Nullable [] value, long expiresAtMillis) {
            this.watch = watch;
            this.generation = generation;
            this.key = key;
            this.value = value;
            this.expiresAtMillis = expiresAtMillis;
        }

        private int bytes() {
            return ENTRY_BYTES + key.length() + (value == null ? 0 : value.length);
        }
    }

    private final Loop loop;
    private final DirectBackend backend;
    private final LinkSettings links;
    private final KeyHasher hasher = KeyHasher.standard();
    private final ConcurrentMap<Integer, Entry> entries;

    /** This client's writes that are under way, by a part of their buckets. Their keys are read from the nodes meanwhile. */
    private final AtomicIntegerArray writes = new AtomicIntegerArray(STRIPES);

    // These belong to the loop.
    private final Map<RemoteNode, ChangeWatch> watches = new HashMap<>();
    private long maps;

    NearCache(long maxBytes, Loop loop, DirectBackend backend, LinkSettings links) {
        this.loop = loop;
        this.backend = backend;
        this.links = links;
        entries = Caffeine.newBuilder()
                .maximumWeight(maxBytes)
                .<Integer, Entry>weigher((bucket, entry) -> entry.bytes())
                .executor(Runnable::run)
                .<Integer, Entry>build()
                .asMap();
    }

    private int bucketOf(Call call) {
        return KeyChanges.bucket(hasher.position(call.command.key, call.command.keyLength));
    }

    private static boolean isPlainRead(Call call) {
        return call.command.op == Op.GET
                && call.command.has(Options.WANT_VALUE)
                && !call.command.has(~PLAIN_READ)
                && !call.opensStream;
    }

    /** Called on the application's thread. Returns true if it has filled in the call's result. */
    boolean answers(Call call) {
        int bucket = bucketOf(call);
        if (!isPlainRead(call)) {
            if (call.command.writes()) {
                writes.incrementAndGet(bucket % STRIPES);
                call.done.whenComplete((done, failure) -> {
                    entries.remove(bucket);
                    writes.decrementAndGet(bucket % STRIPES);
                });
            }
            return false;
        }
        Entry entry = writes.get(bucket % STRIPES) > 0 ? null : entries.get(bucket);
        if (entry == null
                || entry.value == null
                || !entry.key.equals(call.key)
                || loop.clock.nowMillis() >= Math.min(entry.expiresAtMillis, entry.watch.vouchesUntilMillis)
                || entry.generation != entry.watch.generation) {
            return false;
        }
        call.result.marks = Result.HAS_VALUE;
        call.result.size = entry.value.length;
        call.result.value.view(entry.value);
        return true;
    }

    /** Called on the loop, just before a prepared call is sent. It makes a read one whose value can be kept, if it can be. */
    void sending(Call call) {
        if (!isPlainRead(call) || call.exchange.expectsBulk) {
            return;
        }
        followMap();
        call.command.mode = Mode.TRACK;
        RemoteNode node = backend.firstHop(call.exchange);
        ChangeWatch watch = node == null
                ? null
                : watches.computeIfAbsent(
                        node, unwatched -> new ChangeWatch(loop, node.address(), links, entries::remove));
        if (watch == null || loop.nowMillis >= watch.vouchesUntilMillis) {
            call.command.mode = Mode.SET;
            return;
        }
        call.command.options |= Options.WANT_DETAILS;
        // Reads that overlap share a placeholder, or a busy key's would always have been replaced by the time of its
        // fill.
        call.placeholder = entries.compute(
                bucketOf(call),
                (bucket, old) ->
                        old != null && old.value == null && old.watch == watch && old.generation == watch.generation
                                ? old
                                : new Entry(watch, watch.generation, "", null, 0));
    }

    /** Called on the loop, with the call's result. */
    void received(Call call) {
        Entry placeholder = call.placeholder;
        if (placeholder == null) {
            return;
        }
        Result read = call.result;
        if (call.command.mode == Mode.TRACK
                && call.isHit()
                && !call.exchange.expectsBulk
                && read.size > 0
                && !read.has(Result.STALE | Result.WON | Result.TOKEN_SENT)) {
            long expiresAtMillis =
                    read.ttlMillis == Result.NO_TTL ? Long.MAX_VALUE : call.exchange.sentAtMillis + read.ttlMillis;
            entries.replace(
                    bucketOf(call),
                    placeholder,
                    new Entry(
                            placeholder.watch,
                            placeholder.generation,
                            call.key,
                            read.value.toArray(),
                            expiresAtMillis));
        } else {
            entries.remove(bucketOf(call), placeholder);
        }
    }

    private void followMap() {
        if (maps != backend.maps()) {
            maps = backend.maps();
            clear();
        }
    }

    /** Called on the loop. */
    void clear() {
        watches.values().forEach(ChangeWatch::forgetAll);
    }

    void tick() {
        followMap();
        watches.entrySet().removeIf(watched -> {
            long ownsUntilMillis = backend.ownsUntilMillis(watched.getKey());
            watched.getValue().tick(ownsUntilMillis);
            if (ownsUntilMillis < 0) {
                watched.getValue().close();
            }
            return ownsUntilMillis < 0;
        });
    }

    void close() {
        watches.values().forEach(ChangeWatch::close);
        watches.clear();
        entries.clear();
    }
}
