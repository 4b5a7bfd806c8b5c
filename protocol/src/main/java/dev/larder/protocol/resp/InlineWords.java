package dev.larder.protocol.resp;

import dev.larder.protocol.Output;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Splits a command that was typed as one line, with redis-cli's quoting. */
final class InlineWords {
    private InlineWords() {}

    /** Returns the array that the arguments lie in, or null if a quote is not closed. */
    static byte @Nullable [] split(String line, Arguments arguments) {
        var words = new Output(line.length());
        for (int at = 0; at < line.length(); at++) {
            if (isSpace(line, at)) {
                continue;
            }
            int start = words.length;
            while (!isSpace(line, at) && line.charAt(at) != '"' && line.charAt(at) != '\'') {
                words.put(line.charAt(at++));
            }
            if (!isSpace(line, at)) {
                at = quoted(line, at, words);
                if (at < 0 || !isSpace(line, at)) {
                    return null;
                }
            }
            arguments.add(start, words.length - start);
        }
        return words.data;
    }

    /** Returns the index after the closing quote, or -1. */
    private static int quoted(String line, int opening, Output words) {
        char quote = line.charAt(opening);
        for (int at = opening + 1; at < line.length(); at++) {
            char next = line.charAt(at);
            if (next == quote) {
                return at + 1;
            }
            if (next != '\\' || at + 1 == line.length() || (quote == '\'' && line.charAt(at + 1) != quote)) {
                words.put(next);
            } else if (line.charAt(at + 1) == 'x' && isHex(line, at + 2) && isHex(line, at + 3)) {
                words.put(HexFormat.fromHexDigits(line, at + 2, at + 4));
                at += 3;
            } else {
                int known = "nrtba".indexOf(line.charAt(++at));
                words.put(known < 0 ? line.charAt(at) : "\n\r\t\b\7".charAt(known));
            }
        }
        return -1;
    }

    private static boolean isHex(String line, int at) {
        return at < line.length() && HexFormat.isHexDigit(line.charAt(at));
    }

    private static boolean isSpace(String line, int at) {
        return at >= line.length() || " \t\r\n\13\f".indexOf(line.charAt(at)) >= 0;
    }
}
