package dev.larder.tools.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import java.util.Arrays;

/** What one connection has received and not yet checked: the bytes from {@link #at} to {@link #end}. */
final class Input {
    static final int LARGEST_VALUE_BYTES = 256 << 20;

    private static final int LONGEST_LINE_BYTES = 1024;
    private static final int SHOWN_BYTES = 80;

    byte[] bytes = new byte[256];
    int at;
    int end;

    void append(ByteBuf more) {
        int count = more.readableBytes();
        if (at == end || end + count > bytes.length) {
            int kept = end - at;
            byte[] room = kept + count > bytes.length ? new byte[Math.max(kept + count, 2 * bytes.length)] : bytes;
            System.arraycopy(bytes, at, room, 0, kept);
            bytes = room;
            at = 0;
            end = kept;
        }
        more.getBytes(more.readerIndex(), bytes, end, count);
        end += count;
    }

    /** Where the next line begins, or -1 while this one is incomplete. */
    int nextLine() {
        for (int i = at; i < end; i++) {
            if (bytes[i] == '\n') {
                require(i > at && bytes[i - 1] == '\r');
                return i + 1;
            }
        }
        require(end - at < LONGEST_LINE_BYTES);
        return -1;
    }

    boolean startsWith(byte[] word) {
        return holds(at, word, word.length);
    }

    boolean holds(int from, byte[] word, int length) {
        return end - from >= length && Arrays.equals(bytes, from, from + length, word, 0, length);
    }

    /** Passes the word if it comes next. */
    boolean take(byte[] word) {
        boolean found = startsWith(word);
        at += found ? word.length : 0;
        return found;
    }

    /** The length whose digits fill a line from {@code from}. */
    int length(int from, int nextLine) {
        long value = 0;
        require(from < nextLine - 2);
        for (int i = from; i < nextLine - 2; i++) {
            value = 10 * value + bytes[i] - '0';
            require(bytes[i] >= '0' && bytes[i] <= '9' && value <= LARGEST_VALUE_BYTES);
        }
        return (int) value;
    }

    int bigEndian(int offset, int count) {
        int value = 0;
        for (int i = 0; i < count; i++) {
            value = value << 8 | (bytes[at + offset + i] & 0xFF);
        }
        return value;
    }

    void require(boolean expected) {
        if (!expected) {
            throw new BenchFailure("gave the unexpected reply \"" + printable(bytes, at, end) + '"');
        }
    }

    static String printable(byte[] bytes, int from, int to) {
        return new String(bytes, from, Math.min(to - from, SHOWN_BYTES), ISO_8859_1)
                .replaceFirst("(?s)\r\n.*", "")
                .replaceAll("[^ -~]", "?");
    }
}
