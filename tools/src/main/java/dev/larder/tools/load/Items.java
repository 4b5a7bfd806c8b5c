package dev.larder.tools.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.tools.trace.Workload;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of keys and values. A value is eight bytes that hash its key and length, then a stretch of fixed noise that
 * the same hash chooses. So any run on any host can check a value that another stored, and a value that is cut short,
 * altered or another key's fails the check.
 */
final class Items {
    private static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final int DIGITS = 10;
    private static final int OFFSETS = 1 << 10;
    private static final int NOISE_BYTES = 64 << 10;
    private static final byte[] NOISE = new byte[NOISE_BYTES + OFFSETS];

    static {
        new Random(0).nextBytes(NOISE);
    }

    private final @Nullable Workload trace;
    private final byte[] prefix;
    private final long prefixHash;
    private final int first;
    private final ValueSizes sizes;
    private final boolean verifies;

    Items(Load load) {
        trace = load.keys() instanceof Keys.Trace(Workload workload) ? workload : null;
        prefix = load.keys() instanceof Keys.Numbered keys ? keys.prefix().getBytes(UTF_8) : new byte[0];
        first = load.keys() instanceof Keys.Numbered keys ? keys.first() : 0;
        prefixHash = (long) Arrays.hashCode(prefix) << 32;
        sizes = load.sizes();
        verifies = load.checks().verifiesValues();
    }

    int keyBytes(int key) {
        return trace != null ? trace.keys().get(key).length : prefix.length + DIGITS;
    }

    int valueBytes(int key) {
        return trace != null ? Math.max(0, trace.valueBytes()[key]) : sizes.draw(hash(key));
    }

    /** 0 for none. memcached would take more than 30 days for a date. */
    int ttlSeconds(int key) {
        return trace != null ? Math.min(trace.ttlSeconds(key), 30 * 24 * 3600) : 0;
    }

    /** Whether the trace reads the key, and never finds or writes it. */
    boolean isAbsent(int key) {
        return trace != null && trace.valueBytes()[key] == Workload.ABSENT;
    }

    void putKey(Output out, int key) {
        if (trace != null) {
            out.put(trace.keys().get(key));
        } else {
            out.put(prefix).digits(first + key, DIGITS);
        }
    }

    void putValue(Output out, int key, int length) {
        long stamp = mix(hash(key) + length);
        int at = out.reserve(length);
        byte[] bytes = out.bytes;
        if (length < Long.BYTES) {
            for (int i = 0; i < length; i++) {
                bytes[at + i] = (byte) (stamp >>> (8 * i));
            }
            return;
        }
        LONG.set(bytes, at, stamp);
        for (int done = Long.BYTES; done < length; done += NOISE_BYTES) {
            System.arraycopy(
                    NOISE, (int) stamp & (OFFSETS - 1), bytes, at + done, Math.min(NOISE_BYTES, length - done));
        }
    }

    boolean isValue(int key, byte[] bytes, int at, int length) {
        if (!verifies) {
            return true;
        }
        long stamp = mix(hash(key) + length);
        if (length < Long.BYTES) {
            boolean same = length > 0 || valueBytes(key) == 0;
            for (int i = 0; i < length; i++) {
                same &= bytes[at + i] == (byte) (stamp >>> (8 * i));
            }
            return same;
        }
        int offset = (int) stamp & (OFFSETS - 1);
        for (int done = Long.BYTES; done < length; done += NOISE_BYTES) {
            int part = Math.min(NOISE_BYTES, length - done);
            if (!Arrays.equals(NOISE, offset, offset + part, bytes, at + done, at + done + part)) {
                return false;
            }
        }
        return (long) LONG.get(bytes, at) == stamp;
    }

    String name(int key) {
        var out = new Output();
        putKey(out, key);
        return Input.printable(out.bytes, 0, out.length);
    }

    private long hash(int key) {
        return mix(trace != null ? Arrays.hashCode(trace.keys().get(key)) : prefixHash + first + key);
    }

    /** SplitMix64's finaliser. */
    private static long mix(long value) {
        long z = (value ^ (value >>> 30)) * 0xBF58476D1CE4E5B9L;
        z = (z ^ (z >>> 27)) * 0x94D049BB133111EBL;
        return z ^ (z >>> 31);
    }
}
