package dev.larder.protocol.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Decimals;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Input;
import java.util.Arrays;

/** The space-separated words of one line of input. */
final class Words {
    /** As many as memcached looks at, except in a multi-get. Further words are not counted. */
    private static final int MAX_WORDS = 23;

    // The longest spellings of a number that memcached reads, leading zeros included.
    private static final int MAX_INT_BYTES = 11;
    private static final int MAX_LONG_BYTES = 22;

    private static final long MAX_FLAGS = 0xffffffffL;
    private static final byte[] NOREPLY = "noreply".getBytes(ISO_8859_1);

    final Decimals decimals = new Decimals();
    byte[] data = {};
    int count;
    boolean indented;
    /** Where the text stops, before its line end. */
    int textEnd;
    /** The line's length with its line end. */
    int lineLength;

    private final int[] starts = new int[MAX_WORDS];
    private final int[] ends = new int[MAX_WORDS];

    /** Splits the line from the input's position to the line feed at {@code lineFeed}. It consumes nothing. */
    void split(Input in, int lineFeed) {
        data = in.data;
        lineLength = lineFeed + 1 - in.position;
        textEnd = lineFeed > in.position && data[lineFeed - 1] == '\r' ? lineFeed - 1 : lineFeed;
        decimals.failed = false;
        indented = data[in.position] == ' ';
        count = 0;
        for (int at = in.position; at < textEnd && count < MAX_WORDS; at++) {
            if (data[at] != ' ') {
                starts[count] = at;
                at = wordEnd(in, at, textEnd);
                ends[count++] = at;
            }
        }
    }

    /** Drops the view of the input, which may be a large array. */
    void release() {
        data = NOREPLY;
    }

    static int wordEnd(Input in, int from, int to) {
        int space = in.indexOf(' ', from, to);
        return space < 0 ? to : space;
    }

    int start(int word) {
        return starts[word];
    }

    int length(int word) {
        return ends[word] - starts[word];
    }

    int initial(int word) {
        return data[starts[word]];
    }

    boolean is(int word, byte[] bytes, int length) {
        return Arrays.equals(data, starts[word], ends[word], bytes, 0, length);
    }

    boolean is(int word, String text) {
        if (word >= count || length(word) != text.length()) {
            return false;
        }
        for (int i = 0; i < text.length(); i++) {
            if (data[starts[word] + i] != text.charAt(i)) {
                return false;
            }
        }
        return true;
    }

    boolean endsWithNoreply() {
        return count > 0 && is(count - 1, NOREPLY, NOREPLY.length);
    }

    String text(int word) {
        return new String(data, starts[word], length(word), ISO_8859_1);
    }

    /** The line from this word on. */
    String rest(int word) {
        return word >= count ? "" : new String(data, starts[word], ends[count - 1] - starts[word], ISO_8859_1);
    }

    // For numbers, skip is the count of bytes before the digits: 1 in a meta flag. A missing word is a bad number.

    long unsigned(int word, int skip) {
        return isPlain(word, skip, MAX_LONG_BYTES) ? decimals.unsigned(data, starts[word] + skip, ends[word]) : 0;
    }

    long signed(int word, int skip) {
        return signed(word, skip, MAX_LONG_BYTES);
    }

    int flags(int word, int skip) {
        return isPlain(word, skip, MAX_INT_BYTES)
                ? (int) decimals.atMost(MAX_FLAGS, data, starts[word] + skip, ends[word])
                : 0;
    }

    long expiry(int word, int skip) {
        return Expiry.fromExptime(signed(word, skip));
    }

    int valueLength(int word) {
        long length = signed(word, 0, MAX_INT_BYTES);
        decimals.failed |= length < 0 || length > Integer.MAX_VALUE - 2;
        return (int) length;
    }

    /** The flags and the time of a storage command are the only numbers that may have a plus sign. */
    int storageFlags(int word) {
        long flags = decimals.signed(data, starts[word], ends[word]);
        decimals.failed |= flags < 0 || flags > MAX_FLAGS;
        return (int) flags;
    }

    long storageExpiry(int word) {
        return Expiry.fromExptime(decimals.signed(data, starts[word], ends[word]));
    }

    /** memcached reads a lone minus sign as 0. */
    private long signed(int word, int skip, int maxBytes) {
        if (!isPlain(word, skip, maxBytes) || (length(word) == skip + 1 && data[starts[word] + skip] == '-')) {
            return 0;
        }
        return decimals.signed(data, starts[word] + skip, ends[word]);
    }

    private boolean isPlain(int word, int skip, int maxBytes) {
        boolean plain = word < count && length(word) - skip <= maxBytes && data[starts[word] + skip] != '+';
        decimals.failed |= !plain;
        return plain;
    }

    boolean hadBadNumber() {
        return decimals.failed;
    }
}
