package dev.larder.tools.profile;

import static java.util.Objects.requireNonNull;

import dev.larder.tools.TextFile;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The columns of a request log, which give the rows below them their meaning. */
final class LogHeader {
    private static final int VERSION = 1;
    private static final List<String> REQUIRED = List.of(
            "version",
            "time_us",
            "rack",
            "client",
            "command",
            "outcome",
            "key",
            "key_bytes",
            "value_bytes",
            "wait_us",
            "hops",
            "sample");
    private static final Pattern DECIMAL =
            Pattern.compile("\\+?(\\d{1,19}([.,]\\d{0,30})?|\\.\\d{1,30})([eE][-+]?\\d{1,2})?");
    private static final Pattern GROUPED = Pattern.compile("[1-9]\\d{0,2}[.,]\\d{3}");
    private static final long MAX_TIME_US = 1L << 58;
    private static final long MAX_AMOUNT = 1L << 48;

    private final char separator;
    private final int width;
    private final Map<String, Integer> columns = new HashMap<>();

    /** What is wrong with a line. */
    static final class Mistake extends Exception {
        private static final long serialVersionUID = 1;

        Mistake(String cause) {
            super(cause);
        }
    }

    private LogHeader(char separator, List<String> names) {
        this.separator = separator;
        width = names.size();
        for (int i = 0; i < width; i++) {
            columns.putIfAbsent(names.get(i), i);
        }
    }

    /** Null if the line is no header. */
    static @Nullable LogHeader of(String line) {
        String lower = line.toLowerCase(Locale.ROOT);
        if (lower.contains("version") && lower.contains("time")) {
            for (char separator : TextFile.SEPARATORS) {
                List<String> names = split(lower, separator).stream()
                        .map(name -> name.replaceAll("[ -]", "_"))
                        .toList();
                if (names.contains("time_us")
                        && names.stream().filter(REQUIRED::contains).count() > 3) {
                    return new LogHeader(separator, names);
                }
            }
        }
        return null;
    }

    void requireColumns() throws Mistake {
        for (String name : REQUIRED) {
            if (!columns.containsKey(name)) {
                throw new Mistake("the header has no \"" + name + "\" column");
            }
        }
    }

    /** The line ends before its last field, or within a number there. */
    boolean looksCut(String line) {
        List<String> fields = split(line, separator);
        return fields.size() < width
                || (fields.size() == width && fields.getLast().matches("0?\\.?0*|[\\d.]+[eE]-?"));
    }

    Row parse(String line) throws Mistake {
        List<String> fields = split(line, separator);
        long version = whole(fields, "version", Integer.MAX_VALUE);
        if (version != VERSION) {
            throw new Mistake("the log has version " + version + ", and this Larder reads version " + VERSION
                    + (version > VERSION ? "; use a newer Larder" : ""));
        }
        if (fields.stream().skip(width).anyMatch(field -> !field.isEmpty())) {
            throw new Mistake("there are " + fields.size() + " fields under " + width + " columns");
        }
        Row.Verb verb = word(fields, "command", Row.Verb.class);
        String key = field(fields, "key");
        Row.Result result =
                field(fields, "outcome").isEmpty() ? Row.Result.UNKNOWN : word(fields, "outcome", Row.Result.class);
        long keyBytes = key.isEmpty() && field(fields, "key_bytes").isEmpty()
                ? 0
                : whole(fields, "key_bytes", Integer.MAX_VALUE);
        if (key.isEmpty() && keyBytes > 0) {
            throw new Mistake("the key is empty");
        }
        return new Row(
                whole(fields, "time_us", MAX_TIME_US),
                field(fields, "rack"),
                field(fields, "client"),
                verb,
                result,
                key,
                (int) keyBytes,
                whole(fields, "value_bytes", MAX_AMOUNT),
                whole(fields, "wait_us", MAX_AMOUNT),
                field(fields, "hops").isEmpty() ? 0 : (int) whole(fields, "hops", 3),
                sample(fields));
    }

    private String field(List<String> fields, String column) throws Mistake {
        int index = requireNonNull(columns.get(column));
        if (index >= fields.size()) {
            throw new Mistake("the row ends before its \"" + column + "\" column");
        }
        return fields.get(index);
    }

    private <E extends Enum<E>> E word(List<String> fields, String column, Class<E> words) throws Mistake {
        String text = field(fields, column);
        for (E word : words.getEnumConstants()) {
            if (word.name().equalsIgnoreCase(text)) {
                return word;
            }
        }
        throw wrong(
                column,
                text,
                "one of " + Arrays.toString(words.getEnumConstants()).toLowerCase(Locale.ROOT));
    }

    private long whole(List<String> fields, String column, long max) throws Mistake {
        String text = field(fields, column);
        // 1.000 may be one or a thousand, and a time with an exponent has lost the digits that order the rows.
        boolean doubtful = GROUPED.matcher(text).matches()
                || (column.equals("time_us") && text.toLowerCase(Locale.ROOT).contains("e"));
        if (!doubtful && DECIMAL.matcher(text).matches()) {
            var number = new BigDecimal(text.replace(',', '.'));
            if (number.compareTo(BigDecimal.valueOf(max)) <= 0
                    && number.compareTo(BigDecimal.valueOf(number.longValue())) == 0) {
                return number.longValue();
            }
        }
        throw wrong(column, text, "a whole number in plain digits, from 0 to " + max);
    }

    private double sample(List<String> fields) throws Mistake {
        String text = field(fields, "sample");
        double sample = DECIMAL.matcher(text).matches() ? Double.parseDouble(text.replace(',', '.')) : 0;
        if (sample < 1e-12 || sample > 1) {
            throw wrong("sample", text, "a share above 0 and at most 1");
        }
        return sample;
    }

    private static Mistake wrong(String column, String text, String expected) {
        String shown = text.substring(0, Math.min(40, text.length())).replaceAll("[^ -~]", "?");
        return new Mistake("the " + column + " \"" + shown + "\" is not " + expected);
    }

    /** Larder writes no quotes, but a spreadsheet may add them. They never span lines, so a cut line spoils no other. */
    private static List<String> split(String line, char separator) {
        var fields = new ArrayList<String>();
        boolean quoted = false;
        int start = 0;
        for (int i = 0; i <= line.length(); i++) {
            if (i == line.length() || (line.charAt(i) == separator && !quoted)) {
                fields.add(TextFile.trimmed(line.substring(start, i).replace("\"", "")));
                start = i + 1;
            } else if (line.charAt(i) == '"') {
                quoted = !quoted;
            }
        }
        return fields;
    }
}
