package dev.larder.protocol.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Decimals;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Input;
import java.util.Arrays;

/** The space-separated words of one line of input. */
final class Words {
    /** More than any command but a multi-get may have; further words are not counted. */
    private static final int MAX_WORDS = 24;

    private static final long MAX_FLAGS = 0xffffffffL;
    private static final byte[] NOREPLY = "noreply".getBytes(ISO_8859_1);

    final Decimals decimals = new Decimals();
    byte[] data = {};
    int count;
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

    int end(int word) {
        return ends[word];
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
        return is(count - 1, NOREPLY, NOREPLY.length);
    }

    String text(int word) {
        return new String(data, starts[word], length(word), ISO_8859_1);
    }

    /** The line from this word on. */
    String rest(int word) {
        return word >= count ? "" : new String(data, starts[word], ends[count - 1] - starts[word], ISO_8859_1);
    }

    // For numbers, skip is the count of bytes before the digits: 1 in a meta flag.

    long unsigned(int word, int skip) {
        return decimals.unsigned(data, starts[word] + skip, ends[word]);
    }

    long signed(int word, int skip) {
        return decimals.signed(data, starts[word] + skip, ends[word]);
    }

    int flags(int word, int skip) {
        return (int) decimals.atMost(MAX_FLAGS, data, starts[word] + skip, ends[word]);
    }

    long expiry(int word, int skip) {
        return Expiry.fromExptime(signed(word, skip));
    }

    int valueLength(int word) {
        return (int) decimals.atMost(Integer.MAX_VALUE - 2, data, starts[word], ends[word]);
    }

    boolean hadBadNumber() {
        return decimals.failed;
    }
}
