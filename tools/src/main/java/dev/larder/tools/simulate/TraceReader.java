package dev.larder.tools.simulate;

import static dev.larder.tools.TextFile.trimmed;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import dev.larder.tools.TextFile;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Reads a CSV file with a row for each read: a {@code key} column and, if it has one, {@code size} in bytes. */
public final class TraceReader {
    private static final int HEADER_WITHIN_LINES = 20;

    private static final Pattern SIZE = Pattern.compile("\\+?(\\d{1,9})(?:[.,]00?)?");
    private static final Pattern SIZE_WITH_EXPONENT = Pattern.compile("\\d(\\.\\d+)?[eE]\\+?0?[0-8]");

    private final TextFile text;
    private final int defaultValueBytes;
    private final Map<String, Integer> numbers = new HashMap<>();
    private final List<byte[]> keys = new ArrayList<>();
    private final List<Integer> sizes = new ArrayList<>();
    private final IntStream.Builder reads = IntStream.builder();
    private List<String> columns = List.of();
    private int line;

    private TraceReader(TextFile text, int defaultValueBytes) {
        this.text = text;
        this.defaultValueBytes = defaultValueBytes;
    }

    /** A failure's message names the file, the line and the cause. */
    public static Workload read(Path file, int defaultValueBytes) throws IOException {
        try (InputStream bytes = Files.newInputStream(file)) {
            return new TraceReader(TextFile.of(bytes), defaultValueBytes).workload();
        } catch (BadLine e) {
            throw new IOException(file + ":" + e.getMessage(), e);
        } catch (IOException e) {
            throw TextFile.unreadable(file, e);
        }
    }

    private Workload workload() throws IOException {
        char separator = readHeader(text.reader());
        int headerLine = line;
        try (CsvParser rows =
                new CsvFactory().enable(CsvParser.Feature.TRIM_SPACES).createParser(text.reader())) {
            rows.setSchema(CsvSchema.emptySchema().withColumnSeparator(separator));
            for (line++; rows.nextToken() == JsonToken.START_ARRAY; ) {
                var fields = new ArrayList<String>();
                while (rows.nextToken() == JsonToken.VALUE_STRING) {
                    fields.add(trimmed(rows.getText()));
                }
                accept(fields);
                line += 1
                        + fields.stream()
                                .mapToInt(field -> (int)
                                        field.chars().filter(c -> c == '\n').count())
                                .sum();
            }
        } catch (JsonProcessingException e) {
            throw new BadLine(line, "a quote is out of place or never closed; write \"\" for one within quotes");
        }
        int[] trace = reads.build().toArray();
        if (trace.length == 0) {
            throw new BadLine(headerLine, "no rows follow the header");
        }
        return Workload.replayed(
                "a trace of " + trace.length + " reads of " + keys.size() + " keys",
                keys,
                sizes.stream().mapToInt(size -> size).toArray(),
                trace);
    }

    /** Skips any title above the header, and returns the separator that the header uses. */
    private char readHeader(BufferedReader reader) throws IOException {
        for (String row; line < HEADER_WITHIN_LINES && (row = reader.readLine()) != null; ) {
            line++;
            for (char separator : TextFile.SEPARATORS) {
                columns = Arrays.stream(row.split(Pattern.quote(String.valueOf(separator)), -1))
                        .map(name -> trimmed(name.replace("\"", "")).toLowerCase(Locale.ROOT))
                        .toList();
                if (columns.contains("key")) {
                    return separator;
                }
            }
        }
        throw new BadLine(1, "no header names a \"key\" column; begin the file with the line key,size");
    }

    private void accept(List<String> fields) throws BadLine {
        if (fields.stream().allMatch(String::isEmpty) || fields.equals(List.of("```"))) {
            return;
        }
        String key = field(fields, "key");
        String size = field(fields, "size");
        if (key.equalsIgnoreCase("key") && size.equalsIgnoreCase("size")) {
            return; // The header again, in files that were joined.
        }
        if (fields.stream().skip(columns.size()).anyMatch(field -> !field.isEmpty())) {
            throw new BadLine(line, "there are more fields than columns; put a key that holds the separator in quotes");
        }
        if (key.isEmpty() || key.contains("\n")) {
            throw new BadLine(line, key.isEmpty() ? "the key is empty" : "the key runs over a line; close its quote");
        }
        int number = numbers.computeIfAbsent(key, _ -> keys.size());
        if (number == keys.size()) {
            keys.add(key.getBytes(text.keyCharset()));
            sizes.add(defaultValueBytes);
        }
        if (!size.isEmpty() && !size.equals("-")) {
            sizes.set(number, bytes(size));
        }
        reads.add(number);
    }

    private int bytes(String size) throws BadLine {
        if (SIZE_WITH_EXPONENT.matcher(size).matches()) {
            return (int) Math.round(Double.parseDouble(size));
        }
        Matcher digits = SIZE.matcher(size);
        if (!digits.matches()) {
            String shown = new String(size.getBytes(text.keyCharset()), UTF_8);
            throw new BadLine(
                    line,
                    "the size \"" + shown + "\" is not a number of bytes; write up to 9 plain digits, or nothing");
        }
        return Integer.parseInt(digits.group(1));
    }

    private String field(List<String> fields, String column) {
        int index = columns.indexOf(column);
        return index >= 0 && index < fields.size() ? fields.get(index) : "";
    }

    private static final class BadLine extends IOException {
        private static final long serialVersionUID = 1;

        BadLine(int line, String cause) {
            super(line + ": " + cause);
        }
    }
}
