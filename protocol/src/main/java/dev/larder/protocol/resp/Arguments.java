package dev.larder.protocol.resp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Decimals;
import dev.larder.protocol.redis.CallWords;
import dev.larder.protocol.redis.Databases;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The words of one request, as offsets from a base that moves with the input. */
final class Arguments {
    private static final int USUAL_COUNT = 16;
    private static final byte[] NONE = {};

    final Decimals decimals = new Decimals();
    int count;

    private byte[] data = NONE;
    private int base;
    private int[] bounds = new int[2 * USUAL_COUNT];

    void lookAt(byte[] array, int offset) {
        data = array;
        base = offset;
    }

    /** Drops the view of the input, which may be a large array. */
    void release() {
        data = NONE;
    }

    void clear() {
        count = 0;
        if (bounds.length > 64 * USUAL_COUNT) {
            bounds = new int[2 * USUAL_COUNT];
        }
    }

    void add(int offset, int length) {
        if (2 * count == bounds.length) {
            bounds = Arrays.copyOf(bounds, 2 * bounds.length);
        }
        bounds[2 * count] = offset;
        bounds[2 * count++ + 1] = length;
    }

    int length(int index) {
        return bounds[2 * index + 1];
    }

    private int start(int index) {
        return base + bounds[2 * index];
    }

    /** Compares with a word of lower-case letters, in either case. */
    boolean is(int index, String word) {
        return index < count && matches(data, start(index), length(index), word);
    }

    static boolean matches(byte[] bytes, int from, int length, String word) {
        if (length != word.length()) {
            return false;
        }
        for (int i = 0; i < length; i++) {
            int character = bytes[from + i];
            if (character != word.charAt(i) && (character | 0x20) != word.charAt(i)) {
                return false;
            }
        }
        return true;
    }

    @Nullable
    RespVerb verb() {
        return RespVerb.named(data, start(0), length(0));
    }

    byte[] bytes(int index) {
        return Arrays.copyOfRange(data, start(index), start(index) + length(index));
    }

    /** All the words, as {@link CallWords} has them. */
    byte[] joined() {
        int total = 0;
        for (int i = 0; i < count; i++) {
            total += Integer.BYTES + length(i);
        }
        ByteBuffer joined = ByteBuffer.allocate(total);
        for (int i = 0; i < count; i++) {
            joined.putInt(length(i)).put(data, start(i), length(i));
        }
        return joined.array();
    }

    long integer(int index) {
        return decimals.canonical(data, start(index), start(index) + length(index));
    }

    String text(int index) {
        return new String(data, start(index), length(index), ISO_8859_1);
    }

    /** A word's start, to be quoted in an error. */
    String excerpt(int index) {
        return new String(data, start(index), Math.min(128, length(index)), ISO_8859_1);
    }

    List<String> textsFrom(int first) {
        return IntStream.range(first, count).mapToObj(this::text).toList();
    }

    void asKey(int index, int database, Command command) {
        command.key(data, start(index), length(index));
        if (!Databases.isPlain(database, command.key, command.keyLength)) {
            byte[] stored = Databases.stored(database, bytes(index));
            command.key(stored, 0, stored.length);
        }
    }

    void asValue(int index, Command command) {
        command.value.view(data, start(index), length(index));
    }
}
