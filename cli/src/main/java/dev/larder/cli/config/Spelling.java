package dev.larder.cli.config;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/** Finds the word that a mistyped one was meant to be. */
final class Spelling {
    private static final int MAX_EDITS = 2;

    private Spelling() {}

    static Optional<String> nearest(String typed, List<String> words) {
        String plain = typed.toLowerCase(Locale.ROOT).replace('_', '-').replaceFirst("^-+", "");
        return words.stream()
                .min(Comparator.comparingInt(word -> edits(plain, word.replace('_', '-'))))
                .filter(word -> edits(plain, word.replace('_', '-')) <= Math.min(MAX_EDITS, plain.length() / 2));
    }

    /** Levenshtein's distance. */
    private static int edits(String from, String to) {
        int[] row = IntStream.rangeClosed(0, to.length()).toArray();
        for (int i = 0; i < from.length(); i++) {
            int diagonal = row[0]++;
            for (int j = 0; j < to.length(); j++) {
                int replaced = diagonal + (from.charAt(i) == to.charAt(j) ? 0 : 1);
                diagonal = row[j + 1];
                row[j + 1] = Math.min(replaced, 1 + Math.min(row[j], diagonal));
            }
        }
        return row[to.length()];
    }
}
