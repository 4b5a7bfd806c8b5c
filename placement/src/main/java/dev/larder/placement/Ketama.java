package dev.larder.placement;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.DigestException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.LongStream;

/** The consistent hashing of twemproxy and of memcached's client libraries, to the bit. */
public final class Ketama {
    private static final int POINTS_PER_NODE = 160;
    private static final int POINTS_PER_DIGEST = 4;
    private static final String DEFAULT_PORT = ":11211";

    private Ketama() {}

    public static Ring ring(List<String> names) {
        // Single precision on purpose: for some pool sizes the others round down to 39 digests a node.
        float share = 1f / names.size();
        int digests = (int) (float) (share * POINTS_PER_NODE / POINTS_PER_DIGEST * names.size() + 0.0000000001);
        MessageDigest md5 = md5();
        var points = new TreeMap<Long, Integer>();
        for (int node = 0; node < names.size(); node++) {
            for (int i = 0; i < digests; i++) {
                byte[] digest = md5.digest((label(names.get(node)) + "-" + i).getBytes(UTF_8));
                for (int part = 0; part < POINTS_PER_DIGEST; part++) {
                    points.putIfAbsent(littleEndian(digest, 4 * part), node);
                }
            }
        }
        return toRing(points);
    }

    private static String label(String name) {
        return name.endsWith(DEFAULT_PORT) ? name.substring(0, name.length() - DEFAULT_PORT.length()) : name;
    }

    /** A key belongs to the first point at or after it. */
    private static Ring toRing(NavigableMap<Long, Integer> points) {
        points.putIfAbsent(Ring.SIZE - 1, points.firstEntry().getValue());
        long[] starts = LongStream.concat(
                        LongStream.of(0), points.keySet().stream().mapToLong(point -> point + 1))
                .limit(points.size())
                .toArray();
        return new Ring(starts, points.values().stream().mapToInt(node -> node).toArray());
    }

    public static KeyHasher md5Hasher() {
        MessageDigest md5 = md5();
        byte[] digest = new byte[16];
        return (key, length) -> {
            md5.update(key, 0, length);
            try {
                md5.digest(digest, 0, digest.length);
            } catch (DigestException e) {
                throw new IllegalStateException(e);
            }
            return littleEndian(digest, 0);
        };
    }

    private static long littleEndian(byte[] bytes, int at) {
        long value = 0;
        for (int i = 3; i >= 0; i--) {
            value = value << 8 | (bytes[at + i] & 0xff);
        }
        return value;
    }

    private static MessageDigest md5() {
        try {
            return MessageDigest.getInstance("MD5");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }
}
