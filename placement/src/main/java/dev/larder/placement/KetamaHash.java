package dev.larder.placement;

/**
 * The key hashes of twemproxy and libmemcached, under twemproxy's names.
 *
 * <p>Both feed C's {@code char} to the FNV and one-at-a-time hashes, and on x86 that type is signed. So bytes above 127
 * are sign-extended here too, although the published algorithms take them unsigned.
 */
public enum KetamaHash {
    MD5,
    FNV1_64,
    FNV1A_64,
    FNV1_32,
    FNV1A_32,
    ONE_AT_A_TIME,
    CRC32A,
    MURMUR,
    CRC16,
    CRC32,
    HSIEH,
    JENKINS;

    // Only the low half of a 64-bit FNV hash is used, and it depends on the low halves of the constants alone.
    private static final int FNV_64_BASIS = (int) 0xcbf29ce484222325L;
    private static final int FNV_64_PRIME = (int) 0x100000001b3L;
    private static final int FNV_32_BASIS = 0x811c9dc5;
    private static final int FNV_32_PRIME = 0x01000193;
    private static final int MURMUR_MULTIPLIER = 0x5bd1e995;

    /** Hashes a range of bytes without allocating. An instance may be used by one thread only. */
    interface Function {
        int hash(byte[] bytes, int from, int to);
    }

    Function newFunction() {
        return switch (this) {
            case MD5 -> new Md5Words()::first;
            case FNV1_64 -> fnv1(FNV_64_BASIS, FNV_64_PRIME);
            case FNV1A_64 -> fnv1a(FNV_64_BASIS, FNV_64_PRIME);
            case FNV1_32 -> fnv1(FNV_32_BASIS, FNV_32_PRIME);
            case FNV1A_32 -> fnv1a(FNV_32_BASIS, FNV_32_PRIME);
            case ONE_AT_A_TIME -> KetamaHash::oneAtATime;
            case CRC16 -> KetamaHash::crc16;
            case CRC32 -> crc32(16, 0x7fff);
            case CRC32A -> crc32(0, -1);
            case HSIEH -> KetamaHash::hsieh;
            case JENKINS -> new Lookup3()::hash;
            case MURMUR -> KetamaHash::murmur2;
        };
    }

    private static Function fnv1(int basis, int prime) {
        return (bytes, from, to) -> {
            int hash = basis;
            for (int at = from; at < to; at++) {
                hash = (hash * prime) ^ bytes[at];
            }
            return hash;
        };
    }

    private static Function fnv1a(int basis, int prime) {
        return (bytes, from, to) -> {
            int hash = basis;
            for (int at = from; at < to; at++) {
                hash = (hash ^ bytes[at]) * prime;
            }
            return hash;
        };
    }

    private static Function crc32(int shift, int mask) {
        var crc = new java.util.zip.CRC32();
        return (bytes, from, to) -> {
            crc.reset();
            crc.update(bytes, from, to - from);
            return ((int) crc.getValue() >>> shift) & mask;
        };
    }

    /** CRC-16/XMODEM in a register of 32 bits, whose upper half twemproxy does not clear. */
    private static int crc16(byte[] bytes, int from, int to) {
        int crc = 0;
        for (int at = from; at < to; at++) {
            int top = ((crc >>> 8) ^ bytes[at]) & 0xff;
            top ^= top >>> 4;
            crc = (crc << 8) ^ (((top << 12) ^ (top << 5) ^ top) & 0xffff);
        }
        return crc;
    }

    /** Paul Hsieh's SuperFastHash, with a seed of 0. */
    private static int hsieh(byte[] bytes, int from, int to) {
        int hash = 0;
        int at = from;
        for (; to - at >= Integer.BYTES; at += Integer.BYTES) {
            hash += littleEndian(bytes, at, at + 2);
            hash ^= (hash << 16) ^ (littleEndian(bytes, at + 2, at + 4) << 11);
            hash += hash >>> 11;
        }
        int left = to - at;
        if (left > 0) {
            hash += littleEndian(bytes, at, Math.min(at + 2, to));
            hash ^= left == 3 ? (hash << 16) ^ (bytes[at + 2] << 18) : hash << (9 + left);
            hash += hash >>> (left == 3 ? 11 : left == 2 ? 17 : 1);
        }
        hash ^= hash << 3;
        hash += hash >>> 5;
        hash ^= hash << 4;
        hash += hash >>> 17;
        hash ^= hash << 25;
        return hash + (hash >>> 6);
    }

    private static int oneAtATime(byte[] bytes, int from, int to) {
        int hash = 0;
        for (int at = from; at < to; at++) {
            hash += bytes[at];
            hash += hash << 10;
            hash ^= hash >>> 6;
        }
        hash += hash << 3;
        hash ^= hash >>> 11;
        return hash + (hash << 15);
    }

    /** MurmurHash2, seeded from the length. */
    private static int murmur2(byte[] bytes, int from, int to) {
        int length = to - from;
        int hash = (0xdeadbeef * length) ^ length;
        int at = from;
        for (; to - at >= Integer.BYTES; at += Integer.BYTES) {
            int word = littleEndian(bytes, at, at + Integer.BYTES) * MURMUR_MULTIPLIER;
            hash = (hash * MURMUR_MULTIPLIER) ^ ((word ^ (word >>> 24)) * MURMUR_MULTIPLIER);
        }
        if (at < to) {
            hash = (hash ^ littleEndian(bytes, at, to)) * MURMUR_MULTIPLIER;
        }
        hash = (hash ^ (hash >>> 13)) * MURMUR_MULTIPLIER;
        return hash ^ (hash >>> 15);
    }

    static int littleEndian(byte[] bytes, int from, int to) {
        int value = 0;
        for (int at = to - 1; at >= from; at--) {
            value = value << 8 | (bytes[at] & 0xff);
        }
        return value;
    }
}
