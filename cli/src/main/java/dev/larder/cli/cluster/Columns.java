package dev.larder.cli.cluster;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Text in columns, safe to print on a terminal. */
final class Columns {
    private static final int MAX_KEY_WIDTH = 32;

    private final List<List<String>> rows = new ArrayList<>();
    private final int wordColumns;

    /** The columns after the first {@code wordColumns} hold numbers, and are aligned to the right. */
    Columns(int wordColumns, String... headings) {
        this.wordColumns = wordColumns;
        add(headings);
    }

    /** Keys are whatever clients sent, so anything that a terminal would act on, or hide, is escaped. */
    static String printable(String text) {
        return text.codePoints()
                .mapToObj(c -> switch (Character.getType(c)) {
                    case Character.CONTROL -> "\\x%02x".formatted(c);
                    case Character.FORMAT,
                            Character.LINE_SEPARATOR,
                            Character.PARAGRAPH_SEPARATOR,
                            Character.SURROGATE -> "\\u{%x}".formatted(c);
                    default -> Character.toString(c);
                })
                .collect(Collectors.joining());
    }

    /** Leaves out the middle of a key that would make its row too wide. The JSON has it whole. */
    static String shortened(String key) {
        int[] letters = printable(key).codePoints().toArray();
        int kept = MAX_KEY_WIDTH / 2 - 1;
        return letters.length <= MAX_KEY_WIDTH
                ? key
                : new String(letters, 0, kept) + "..." + new String(letters, letters.length - kept + 1, kept - 1);
    }

    void add(String... cells) {
        rows.add(Stream.of(cells).map(Columns::printable).toList());
    }

    @Override
    public String toString() {
        String form = IntStream.range(0, rows.getFirst().size())
                .mapToObj(column -> (column < wordColumns ? "%-" : "%") + width(column) + "s")
                .collect(Collectors.joining("  "));
        return rows.stream().map(row -> form.formatted(row.toArray())).collect(Collectors.joining("\n"));
    }

    private int width(int column) {
        return rows.stream().mapToInt(row -> row.get(column).length()).max().orElseThrow();
    }
}
