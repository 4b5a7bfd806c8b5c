package dev.larder.router.insight;

import java.util.regex.Pattern;

/**
 * A row of the table of prefixes: the keys with one prefix, or those of one shape where no prefix tells anything.
 *
 * @param text one character for each byte
 */
public record KeyGroup(String text, boolean isPrefix) {
    static final KeyGroup OTHERS = new KeyGroup("(other)", false);

    private static final int MAX_BYTES = 64;
    private static final int MIN_HASH_LENGTH = 12;
    private static final Pattern UUID = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");
    private static final Pattern WORD = Pattern.compile("\\p{Alnum}+");
    private static final Pattern DIGITS = Pattern.compile("\\d+");
    private static final Pattern HEX = Pattern.compile("\\p{XDigit}+");
    private static final Pattern NAME_AND_NUMBER = Pattern.compile("\\p{Alpha}*\\d*");
    private static final Pattern UNPRINTABLE = Pattern.compile("[\\x00-\\x1f\\x7f]");

    /** A prefix ends with the first delimiter that follows a letter, so that Django's {@code :1:} alone is none. */
    static KeyGroup of(String key, char delimiter) {
        boolean named = false;
        for (int i = 0; i < Math.min(key.length(), MAX_BYTES); i++) {
            char next = key.charAt(i);
            if (next == delimiter && named) {
                return new KeyGroup(key.substring(0, i + 1), true);
            }
            named |= Character.isLetter(next) || next > '~';
        }
        int end = key.indexOf(delimiter, 1);
        return end > 0 && end < MAX_BYTES
                ? new KeyGroup(key.substring(0, end + 1), true)
                : new KeyGroup(shape(key), false);
    }

    /** The group that this one falls into if it is too small for a row of its own. */
    KeyGroup wider() {
        String shape = isPrefix ? shape(text) : text;
        return shape.equals(text) ? OTHERS : new KeyGroup(shape, false);
    }

    /** Names the parts that look like numbers or hashes, as in <code>user_{number}</code>. */
    private static String shape(String key) {
        if (UNPRINTABLE.matcher(key).find()) {
            return "{binary}";
        }
        String shape =
                WORD.matcher(UUID.matcher(key).replaceAll("{uuid}")).replaceAll(word -> shapeOfWord(word.group()));
        return shape.length() > MAX_BYTES ? shape.substring(0, MAX_BYTES) : shape;
    }

    private static String shapeOfWord(String word) {
        if (word.length() >= 2 * MIN_HASH_LENGTH
                || (word.length() >= MIN_HASH_LENGTH
                        && !NAME_AND_NUMBER.matcher(word).matches())) {
            return "{" + word.length() + (HEX.matcher(word).matches() ? " hex digits}" : " characters}");
        }
        return DIGITS.matcher(word).replaceAll("{number}");
    }
}
