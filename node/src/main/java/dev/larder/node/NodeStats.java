package dev.larder.node;

import dev.larder.net.server.FrontStats;
import dev.larder.net.stats.Counter;
import dev.larder.net.stats.StatList;
import dev.larder.protocol.Result;
import dev.larder.protocol.redis.Databases;
import dev.larder.store.Store;
import dev.larder.store.StoreStats;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A node's {@code stats} groups. Larder has no slab classes, so it reports all its memory as class 1. */
final class NodeStats {
    private static final int SAMPLED_ITEMS = 20_000;

    private final Store store;
    private final NodeSettings settings;
    private volatile StoreStats atReset;

    NodeStats(Store store, NodeSettings settings) {
        this.store = store;
        this.settings = settings;
        atReset = store.stats();
    }

    /** Returns null if there is no such group. */
    @Nullable
    StatList group(String name, FrontStats front) {
        return switch (name) {
            case "" -> general(front);
            case "settings" -> settings(front);
            case "items" -> items(front);
            case "slabs" -> slabs(front);
            case "sizes" -> new StatList().put("sizes_status", "disabled");
            case "reset" -> {
                front.reset();
                atReset = store.stats();
                yield new StatList();
            }
            default -> null;
        };
    }

    private StatList general(FrontStats front) {
        StatList stats = front.general();
        for (Counter counter : Counter.values()) {
            if (!counter.isOfConnections()) {
                stats.put(counter.statName(), front.get(counter));
            }
        }
        StoreStats now = store.stats();
        return removals(stats, "", now)
                .put("evictions", now.evicted() - atReset.evicted())
                .put("evicted_time", store.evictions().idleSeconds())
                .put("limit_maxbytes", now.limitBytes())
                .put("bytes", now.liveBytes())
                .put("curr_items", now.items())
                .put("total_items", now.stored() - atReset.stored())
                .put("hash_bytes", now.indexBytes())
                .put("hash_power_level", Long.SIZE - Long.numberOfLeadingZeros(now.indexBytes() / Long.BYTES))
                .put("larder_flushed_items", now.flushed() - atReset.flushed())
                .put("larder_dead_bytes", now.deadBytes())
                .put("larder_held_bytes", now.heldBytes())
                .zeroes("get_flushed hash_is_expanding evicted_active malloc_fails slabs_moved slab_reassign_running"
                        + " slab_global_page_pool lru_crawler_running crawler_reclaimed crawler_items_checked"
                        + " lrutail_reflocked moves_to_cold moves_to_warm moves_within_lru direct_reclaims");
    }

    /** Adds what Redis's INFO and DBSIZE need. Backups are told from the node's own keys in a sample, which in a small store is all of it. */
    StatList withKeyspace(StatList stats, Items items) {
        long[] seen = new long[Store.SPACES];
        long[] copies = new long[Store.SPACES];
        boolean hasCopies = items.forwarder.hasCopies();
        boolean sawAll = hasCopies
                && items.cursor.scan(0, SAMPLED_ITEMS, items.now(), item -> {
                            byte[] key = item.copyKey();
                            seen[Databases.of(key)]++;
                            copies[Databases.of(key)] += items.forwarder.isCopy(key) ? 1 : 0;
                        })
                        == 0;
        long allOwn = 0;
        for (int space = 0; space < Store.SPACES; space++) {
            long count = sawAll ? seen[space] : store.itemsIn(space);
            long own = count - count * copies[space] / Math.max(1, seen[space]);
            allOwn += own;
            if (space > 0) {
                stats.put("larder_keys_db" + space, own);
            }
        }
        // Copies come and go meanwhile, so their number is made to fit the total that has been reported.
        long allCopies = hasCopies ? Math.max(0, Result.figure(stats.toMap(), "curr_items") - allOwn) : 0;
        return stats.put("larder_backup_items", allCopies).put("larder_evicts", settings.evicts());
    }

    private StatList removals(StatList stats, String prefix, StoreStats now) {
        return stats.put(prefix + "reclaimed", now.expired() + now.flushed() - atReset.expired() - atReset.flushed())
                .put(prefix + "expired_unfetched", now.expiredUnfetched() - atReset.expiredUnfetched())
                .put(prefix + "evicted_unfetched", now.evictedUnfetched() - atReset.evictedUnfetched());
    }

    private StatList settings(FrontStats front) {
        return new StatList()
                .put("maxbytes", store.limitBytes())
                .addMissing(front.settings().toMap())
                .put("evictions", settings.evicts() ? "on" : "off")
                .put("memory_file", Objects.toString(settings.restartFile(), "NULL"))
                .put("max_stream_size", settings.maxStreamBytes(store.limitBytes()))
                .put("lru_crawler", true)
                .put("slab_reassign", false)
                .put("growth_factor", "1.00")
                .zeroes("oldest chunk_size slab_automove");
    }

    private StatList items(FrontStats front) {
        StoreStats now = store.stats();
        if (now.items() == 0) {
            return new StatList();
        }
        var stats = new StatList()
                .put("items:1:number", now.items())
                .put("items:1:mem_requested", now.liveBytes())
                .put("items:1:evicted", now.evicted() - atReset.evicted())
                .put("items:1:outofmemory", front.get(Counter.STORE_NO_MEMORY))
                .put("items:1:evicted_time", store.evictions().idleSeconds())
                .zeroes("items:1:age items:1:evicted_nonzero items:1:tailrepairs");
        return removals(stats, "items:1:", now);
    }

    /** The one class's "chunk" is the mean item, and its "page" is memcached's mebibyte. */
    private StatList slabs(FrontStats front) {
        StoreStats now = store.stats();
        var stats = new StatList();
        if (now.items() > 0) {
            long chunkBytes = Math.max(1, now.liveBytes() / now.items());
            long chunks = Math.max(now.items(), (now.limitBytes() - now.indexBytes()) / chunkBytes);
            stats.put("1:chunk_size", chunkBytes)
                    .put("1:chunks_per_page", Math.max(1, (1 << 20) / chunkBytes))
                    .put("1:total_pages", Math.ceilDiv(now.usedBytes(), 1 << 20))
                    .put("1:total_chunks", chunks)
                    .put("1:used_chunks", now.items())
                    .put("1:free_chunks", chunks - now.items())
                    .put("1:free_chunks_end", chunks - now.items());
            for (Counter counter : List.of(
                    Counter.GET_HITS,
                    Counter.CMD_SET,
                    Counter.DELETE_HITS,
                    Counter.INCR_HITS,
                    Counter.DECR_HITS,
                    Counter.CAS_HITS,
                    Counter.CAS_BADVAL,
                    Counter.TOUCH_HITS)) {
                stats.put("1:" + counter.statName(), front.get(counter));
            }
        }
        return stats.put("active_slabs", now.items() > 0 ? 1 : 0).put("total_malloced", now.usedBytes());
    }
}
