package dev.larder.tools.load;

import java.util.Arrays;

/** A batch of requests while it is put together. One thread reuses it for all its connections. */
final class Output {
    byte[] bytes = new byte[512];
    int length;

    /** Returns where the new room begins. It may replace {@link #bytes}. */
    int reserve(int count) {
        int at = length;
        length += count;
        if (length > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(length, 2 * bytes.length));
        }
        return at;
    }

    Output put(byte[] more) {
        int at = reserve(more.length);
        System.arraycopy(more, 0, bytes, at, more.length);
        return this;
    }

    Output put(char character) {
        int at = reserve(1);
        bytes[at] = (byte) character;
        return this;
    }

    Output endLine() {
        return put('\r').put('\n');
    }

    Output number(int value) {
        int count = 1;
        for (int rest = value; rest >= 10; rest /= 10) {
            count++;
        }
        return digits(value, count);
    }

    Output digits(int value, int count) {
        int at = reserve(count);
        for (int i = at + count - 1, rest = value; i >= at; i--, rest /= 10) {
            bytes[i] = (byte) ('0' + rest % 10);
        }
        return this;
    }

    Output bigEndian(int value) {
        int at = reserve(Integer.BYTES);
        for (int i = 0; i < Integer.BYTES; i++) {
            bytes[at + i] = (byte) (value >>> (24 - 8 * i));
        }
        return this;
    }
}
