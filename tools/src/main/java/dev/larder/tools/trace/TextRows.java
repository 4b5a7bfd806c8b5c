package dev.larder.tools.trace;

import static dev.larder.tools.TextFile.trimmed;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import dev.larder.tools.TextFile;
import dev.larder.tools.trace.Columns.Column;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A trace as text: CSV with a header, Twitter's rows, or one key a line. */
final class TextRows implements Rows {
    private static final int HEADER_WITHIN_LINES = 20;
    private static final int LOOK_AHEAD_CHARACTERS = 256 << 10;
    private static final Pattern WHOLE = Pattern.compile("\\+?(\\d{1,9})(?:[.,]00?)?");
    private static final Pattern WITH_EXPONENT = Pattern.compile("\\d(\\.\\d+)?[eE]\\+?0?[0-8]");
    private static final Pattern TIME = Pattern.compile("\\d{1,19}(\\.\\d+)?");
    private static final Pattern LONG_TTL = Pattern.compile("-\\d+|\\d{10,}");

    private final TextFile text;
    private final Columns columns;
    private final @Nullable CsvParser csv;

    /** That of the row in hand, and of the one after it. */
    private long line;

    private long nextLine = 1;
    private boolean hasBegun;

    TextRows(TextFile text) throws IOException {
        this.text = text;
        columns = findColumns(text.reader());
        csv = columns.isUnquoted()
                ? null
                : new CsvFactory().enable(CsvParser.Feature.TRIM_SPACES).createParser(text.reader());
        if (csv != null) {
            csv.setSchema(CsvSchema.emptySchema().withColumnSeparator(columns.separator));
        }
    }

    /** Passes the header, and any title above it. */
    private Columns findColumns(BufferedReader reader) throws IOException {
        char[] start = new char[LOOK_AHEAD_CHARACTERS];
        reader.mark(start.length + 1);
        int length = Math.max(0, reader.read(start));
        reader.reset();
        List<String> lines =
                new String(start, 0, length).lines().limit(HEADER_WITHIN_LINES).toList();
        Columns headerless = Columns.ofRows(lines);
        // In a list of keys, one may look like a header.
        for (int i = 0; i < (headerless == null ? lines.size() : 1); i++) {
            Columns named = Columns.ofHeader(lines.get(i));
            if (named != null) {
                for (; nextLine <= i + 1; nextLine++) {
                    reader.readLine();
                }
                return named;
            }
        }
        if (headerless == null) {
            throw new BadRow(
                    1,
                    "no header names a \"key\" column, and the rows are neither Twitter's nor lone keys; begin the file with a line that names its columns, such as key,size");
        }
        return headerless;
    }

    @Override
    public @Nullable Row next() throws IOException {
        long headerLine = nextLine - 1;
        for (List<String> fields; (fields = nextFields()) != null; ) {
            if (!isFiller(fields)) {
                Row row = row(fields);
                hasBegun = true;
                return row;
            }
        }
        if (!hasBegun) {
            throw new BadRow(headerLine, "no rows follow the header");
        }
        return null;
    }

    private @Nullable List<String> nextFields() throws IOException {
        line = nextLine++;
        if (csv == null) {
            String row = text.reader().readLine();
            return row == null ? null : split(trimmed(row));
        }
        try {
            if (csv.nextToken() != JsonToken.START_ARRAY) {
                return null;
            }
            var fields = new ArrayList<String>();
            while (csv.nextToken() == JsonToken.VALUE_STRING) {
                String field = trimmed(csv.getText());
                fields.add(field);
                nextLine += field.indexOf('\n') < 0
                        ? 0
                        : field.chars().filter(c -> c == '\n').count();
            }
            return fields;
        } catch (JsonProcessingException e) {
            throw new BadRow(line, "a quote is out of place or never closed; write \"\" for one within quotes");
        }
    }

    /** Some of Twitter's keys have commas in them. */
    private List<String> split(String row) throws BadRow {
        var fields = new ArrayList<>(Arrays.asList(row.split(String.valueOf(columns.separator), -1)));
        while (fields.size() > columns.names.size()) {
            fields.set(1, fields.get(1) + columns.separator + fields.remove(2));
        }
        if (fields.size() < columns.names.size() && !row.isEmpty()) {
            throw new BadRow(line, "there are fewer than the " + columns.names.size() + " fields of the rows before");
        }
        return fields;
    }

    /** An empty row, a code fence, or the header again in files that were joined. */
    private boolean isFiller(List<String> fields) {
        String key = columns.field(fields, Column.KEY);
        return fields.stream().allMatch(String::isEmpty)
                || fields.equals(List.of("```"))
                || (columns.names.size() > 1
                        && key.equalsIgnoreCase(columns.field(columns.names, Column.KEY))
                        && fields.stream().map(Columns::name).toList().equals(columns.names));
    }

    private Row row(List<String> fields) throws BadRow {
        if (fields.stream().skip(columns.names.size()).anyMatch(field -> !field.isEmpty())) {
            throw new BadRow(line, "there are more fields than columns; put a key that holds the separator in quotes");
        }
        String key = columns.field(fields, Column.KEY);
        if (key.isEmpty() || key.contains("\n")) {
            throw new BadRow(line, key.isEmpty() ? "the key is empty" : "the key runs over a line; close its quote");
        }
        Workload.Kind kind = kind(columns.field(fields, Column.OPERATION));
        int count = number(columns.field(fields, Column.COUNT), "count");
        int size = number(columns.field(fields, Column.SIZE), "size");
        String ttl = columns.field(fields, Column.TTL);
        String time = columns.field(fields, Column.TIME);
        return new Row(
                key,
                kind,
                Math.max(1, count),
                number(columns.field(fields, Column.KEY_SIZE), "key size"),
                // Where a trace has writes, a read of size 0 is a miss, and tells nothing of the value.
                hasKinds() && kind != Workload.Kind.WRITE && size == 0 ? -1 : size,
                LONG_TTL.matcher(ttl).matches() ? 0 : number(ttl, "TTL"),
                TIME.matcher(time).matches() ? seconds(Double.parseDouble(time)) : -1);
    }

    /** A Unix time tells its unit by its size. */
    private static double seconds(double time) {
        return time > 1e11 ? seconds(time / 1000) : time;
    }

    private Workload.Kind kind(String operation) throws BadRow {
        return switch (operation.toLowerCase(Locale.ROOT)) {
            case "", "get", "gets", "get_lease", "gat", "gats", "mg", "read", "r" -> Workload.Kind.READ;
            case "set",
                    "set_lease",
                    "add",
                    "replace",
                    "cas",
                    "append",
                    "prepend",
                    "incr",
                    "decr",
                    "ms",
                    "put",
                    "write",
                    "w" -> Workload.Kind.WRITE;
            case "delete", "del", "md" -> Workload.Kind.DELETE;
            default -> {
                if (hasBegun) {
                    throw new BadRow(
                            line, "the operation \"" + shown(operation) + "\" is not known; write get, set or delete");
                }
                // Traces of disks have codes of their own here.
                columns.leave(Column.OPERATION);
                yield Workload.Kind.READ;
            }
        };
    }

    private int number(String field, String what) throws BadRow {
        if (field.isEmpty() || field.equals("-")) {
            return -1;
        }
        Matcher digits = WHOLE.matcher(field);
        if (digits.matches()) {
            return Integer.parseInt(digits.group(1));
        }
        if (WITH_EXPONENT.matcher(field).matches()) {
            return (int) Math.round(Double.parseDouble(field));
        }
        throw new BadRow(
                line,
                "the " + what + " \"" + shown(field)
                        + "\" is not a whole number; write up to 9 plain digits, or nothing");
    }

    private String shown(String field) {
        return new String(field.getBytes(text.keyCharset()), UTF_8);
    }

    @Override
    public boolean hasKinds() {
        return columns.has(Column.OPERATION);
    }

    @Override
    public Charset keyCharset() {
        return text.keyCharset();
    }

    @Override
    public String description() {
        return columns.description();
    }
}
