package dev.larder.tools;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Rows under named columns, printed for people or as JSON. A column's JSON name is its heading with underscores. */
public final class Table {
    private final String name;
    private final String title;
    private final List<String> headings;
    private final List<List<Object>> rows = new ArrayList<>();

    public Table(String name, String title, String... headings) {
        this.name = name;
        this.title = title;
        this.headings = List.of(headings);
    }

    public void add(Object... cells) {
        rows.add(List.of(cells));
    }

    public String title() {
        return title;
    }

    public List<String> headings() {
        return headings;
    }

    /** The rows, with their numbers rounded for people. */
    public List<List<String>> cells() {
        return rows.stream().map(row -> row.stream().map(Table::cell).toList()).toList();
    }

    public static String render(List<Table> tables, boolean json) {
        if (!json) {
            return tables.stream().map(Table::text).collect(Collectors.joining("\n"));
        }
        var mapper = new ObjectMapper();
        var report = mapper.createObjectNode();
        for (Table table : tables) {
            var array = report.putArray(table.name);
            for (List<Object> row : table.rows) {
                var object = array.addObject();
                for (int i = 0; i < row.size(); i++) {
                    String field = table.headings
                            .get(i)
                            .replace("%", "percent")
                            .replace(' ', '_')
                            .toLowerCase(Locale.ROOT);
                    object.set(field, mapper.valueToTree(row.get(i)));
                }
            }
        }
        return report.toPrettyString() + "\n";
    }

    public String text() {
        List<List<String>> lines =
                Stream.concat(Stream.of(headings), cells().stream()).toList();
        var text = new StringBuilder(title).append('\n');
        for (List<String> line : lines) {
            for (int i = 0; i < line.size(); i++) {
                int column = i;
                int width = lines.stream()
                        .mapToInt(other -> other.get(column).length())
                        .max()
                        .orElseThrow();
                String padding = " ".repeat(width - line.get(i).length());
                text.append("  ").append(i == 0 ? line.get(i) + padding : padding + line.get(i));
            }
            text.append('\n');
        }
        return text.toString();
    }

    /** A value as a table shows it: a fraction has about three digits. */
    public static String cell(Object value) {
        if (value instanceof Double number) {
            double size = Math.abs(number);
            return String.format(
                    Locale.ROOT, size >= 100 ? "%.0f" : size >= 10 ? "%.1f" : size >= 1 ? "%.2f" : "%.3f", number);
        }
        return value.toString();
    }
}
