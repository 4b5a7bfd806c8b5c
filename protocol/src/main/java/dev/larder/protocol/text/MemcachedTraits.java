package dev.larder.protocol.text;

import dev.larder.protocol.Result;
import dev.larder.protocol.WireLimits;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What one memcached process can do, as its statistics and settings tell when a connection opens.
 *
 * @param release the version as one number, such as 1_006_018 for 1.6.18; 0 if the server tells none
 * @param process differs between two runs of the server, and is the same for everybody who asks
 * @param whyNoListing null if the server lists its keys
 */
public record MemcachedTraits(
        String version,
        long release,
        long process,
        WireLimits limits,
        boolean hasCas,
        boolean evicts,
        boolean allowsFlush,
        @Nullable String whyNoListing) {
    /** Before this version, {@code ms} had another syntax, or meta commands gave wrong tokens and deletes. */
    public static final String OLDEST = "1.6.13";

    private static final long FLUSH_WITHOUT_CAS_SINCE = release("1.6.25");
    private static final int DEFAULT_ITEM_BYTES = 1 << 20;

    public static MemcachedTraits of(Result stats, Result settings) {
        String version = stats.stats.getOrDefault("version", "");
        long itemBytes = settings.figure("item_size_max");
        return new MemcachedTraits(
                version,
                release(version),
                31 * (stats.figure("time") - stats.figure("uptime")) + stats.figure("pid"),
                new WireLimits(itemBytes == 0 ? DEFAULT_ITEM_BYTES : (int) Math.min(itemBytes, 1 << 30)),
                !isOff(settings, "cas_enabled"),
                !isOff(settings, "evictions"),
                !isOff(settings, "flush_enabled"),
                isOff(settings, "dump_enabled")
                        ? "it runs with -X, which forbids listing its keys"
                        : isOff(settings, "lru_crawler")
                                ? "it runs with -o no_lru_crawler, and listing its keys needs the crawler"
                                : null);
    }

    private static boolean isOff(Result settings, String name) {
        return settings.stats.getOrDefault(name, "").matches("no|off");
    }

    private static long release(String version) {
        Matcher parts = Pattern.compile("(\\d{1,3})\\.(\\d{1,3})\\.(\\d{1,3})").matcher(version);
        long release = 0;
        for (int part = 1; part <= 3 && parts.lookingAt(); part++) {
            release = release * 1000 + Long.parseLong(parts.group(part));
        }
        return release;
    }

    /** Returns why Larder cannot use this server, or null if it can. */
    public @Nullable String whyUnusable() {
        if (release >= release(OLDEST)) {
            return null;
        }
        String found =
                release == 0 ? "it tells no memcached version" : "it is memcached " + version.replaceAll("[^ -~]", "?");
        return found + ", and Larder needs " + OLDEST + " or later";
    }

    /**
     * Whether {@code flush_all} can leave items. These versions drop what is older than the present second by its
     * time, and look for the rest only at the heads of their lists, where an item that was just read need not be.
     */
    public boolean flushMayMissItems() {
        return release >= FLUSH_WITHOUT_CAS_SINCE;
    }

    /** Whether {@code flush_all} also drops what is written later in the same second. */
    public boolean flushLastsItsSecond() {
        return !hasCas && release < FLUSH_WITHOUT_CAS_SINCE;
    }
}
