package dev.larder.protocol.redis;

/** Redis's patterns: {@code *}, {@code ?}, {@code [a-c]}, {@code [^a]} and backslash. No input takes exponential time. */
public final class Glob {
    private Glob() {}

    public static boolean matches(String pattern, String text) {
        int at = 0;
        int afterStar = -1;
        int starTaken = 0;
        for (int i = 0; i < text.length(); ) {
            if (at < pattern.length() && pattern.charAt(at) == '*') {
                afterStar = ++at;
                starTaken = i;
                continue;
            }
            int next = at < pattern.length() ? step(pattern, at, text.charAt(i)) : -1;
            if (next >= 0) {
                at = next;
                i++;
            } else if (afterStar >= 0) {
                at = afterStar;
                i = ++starTaken;
            } else {
                return false;
            }
        }
        return pattern.substring(at).chars().allMatch(rest -> rest == '*');
    }

    /** Returns where the pattern goes on if its element at {@code at} takes the character, or else -1. */
    private static int step(String pattern, int at, char character) {
        char element = pattern.charAt(at);
        if (element == '\\' && at + 1 < pattern.length()) {
            return pattern.charAt(at + 1) == character ? at + 2 : -1;
        }
        if (element != '[') {
            return element == '?' || element == character ? at + 1 : -1;
        }
        boolean negated = pattern.startsWith("^", ++at);
        boolean found = false;
        for (at += negated ? 1 : 0; at < pattern.length() && pattern.charAt(at) != ']'; at++) {
            char first = pattern.charAt(at);
            char last = first;
            if (first == '\\' && at + 1 < pattern.length()) {
                first = pattern.charAt(++at);
                last = first;
            } else if (at + 2 < pattern.length() && pattern.charAt(at + 1) == '-') {
                at += 2;
                last = pattern.charAt(at);
            }
            found |= character >= Math.min(first, last) && character <= Math.max(first, last);
        }
        return found == negated ? -1 : Math.min(at + 1, pattern.length());
    }
}
