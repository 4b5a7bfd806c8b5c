package dev.larder.routing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;

/** The items that routers keep on nodes for themselves. Listings leave them out, and they are never moved. */
public final class OwnKeys {
    private static final String PREFIX = "~larder~";
    private static final byte[] PREFIX_BYTES = PREFIX.getBytes(ISO_8859_1);

    /** Says whose map the node is in. */
    public static final String CLAIM = PREFIX + "claim";

    /** Says which scheme and racks the node's items were stored under. */
    public static final String STAMP = PREFIX + "layout";

    private OwnKeys() {}

    public static boolean isOwn(byte[] key) {
        return isOwn(key, key.length);
    }

    public static boolean isOwn(byte[] key, int length) {
        return length >= PREFIX_BYTES.length
                && Arrays.equals(key, 0, PREFIX_BYTES.length, PREFIX_BYTES, 0, PREFIX_BYTES.length);
    }

    public static String named(String name) {
        return PREFIX + name;
    }
}
