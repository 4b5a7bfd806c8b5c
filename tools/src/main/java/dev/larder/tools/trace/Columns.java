package dev.larder.tools.trace;

import static dev.larder.tools.TextFile.trimmed;

import dev.larder.tools.TextFile;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Which field of a trace's rows is which. */
final class Columns {
    /** Each with the names that published traces give it. If a trace has several, the first of these counts. */
    enum Column {
        KEY("key", "obj_id", "object_id", "objid", "object", "anonymized_key", "cachekey", "lbn", "id"),
        SIZE("value_size", "valuesize", "val_size", "size", "obj_size", "object_size", "objectsize"),
        KEY_SIZE("key_size", "keysize"),
        OPERATION("op", "operation", "command"),
        COUNT("op_count", "opcount", "repeats"),
        TTL("ttl"),
        TIME("op_time", "timestamp", "time", "clock_time");

        @SuppressWarnings("ImmutableEnumChecker") // The list cannot be changed.
        private final List<String> names;

        Column(String... names) {
            this.names = List.of(names);
        }
    }

    private static final List<String> TWITTER =
            List.of("time", "key", "key_size", "value_size", "client", "operation", "ttl");
    private static final Pattern TWITTER_ROW = Pattern.compile("\\d+,.+,\\d+,\\d+,\\d+,[a-z]+,-?\\d+\\s*");
    private static final Pattern LONE_KEY = Pattern.compile("[^\\s,;|\"]+");

    final char separator;
    final List<String> names;
    private final String format;
    private final Map<Column, Integer> places = new EnumMap<>(Column.class);

    private Columns(String format, char separator, List<String> names) {
        this.format = format;
        this.separator = separator;
        this.names = names;
        for (Column column : Column.values()) {
            column.names.stream()
                    .filter(names::contains)
                    .findFirst()
                    .ifPresent(name -> places.put(column, names.indexOf(name)));
        }
    }

    /** Null unless the line names a column of keys. */
    static @Nullable Columns ofHeader(String line) {
        for (char separator : TextFile.SEPARATORS) {
            var columns = new Columns(
                    "CSV",
                    separator,
                    Arrays.stream(line.split(Pattern.quote(String.valueOf(separator)), -1))
                            .map(Columns::name)
                            .toList());
            if (columns.has(Column.KEY)) {
                return columns;
            }
        }
        return null;
    }

    static String name(String field) {
        return trimmed(field.replace("\"", "").replaceFirst("^\\s*#", ""))
                .toLowerCase(Locale.ROOT)
                .replace(' ', '_')
                .replace('-', '_');
    }

    /** For a file without a header. Null unless its first lines show the format. */
    static @Nullable Columns ofRows(List<String> lines) {
        List<String> rows = lines.stream()
                .map(TextFile::trimmed)
                .filter(line -> !line.isEmpty())
                .toList();
        if (!rows.isEmpty() && TWITTER_ROW.matcher(rows.getFirst()).matches()) {
            return new Columns("Twitter's format", ',', TWITTER);
        }
        return !rows.isEmpty() && rows.stream().allMatch(LONE_KEY.asMatchPredicate())
                ? new Columns("one key a line", '\n', List.of("key"))
                : null;
    }

    /** Whether the format knows no quotes, so that any field too many belongs to the key. */
    boolean isUnquoted() {
        return !format.equals("CSV");
    }

    boolean has(Column column) {
        return places.containsKey(column);
    }

    void leave(Column column) {
        places.remove(column);
    }

    /** Empty if the row has none. */
    String field(List<String> fields, Column column) {
        int index = places.getOrDefault(column, fields.size());
        return index < fields.size() ? fields.get(index) : "";
    }

    String description() {
        Map<Boolean, List<String>> taken = IntStream.range(0, names.size())
                .filter(i -> !names.get(i).isEmpty())
                .boxed()
                .collect(Collectors.partitioningBy(
                        places::containsValue, Collectors.mapping(names::get, Collectors.toList())));
        List<String> left = taken.getOrDefault(false, List.of());
        return format + "; took " + String.join(", ", taken.getOrDefault(true, List.of())) + "; left "
                + (left.isEmpty() ? "no column" : String.join(", ", left));
    }
}
