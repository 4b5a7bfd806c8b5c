package dev.larder.tools.report;

import dev.larder.tools.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** A title and what follows it, in order. Any text is safe to add: each rendering escapes it. */
public final class Report {
    sealed interface Part {}

    record Heading(String text) implements Part {}

    record Paragraph(String text) implements Part {}

    record Grid(Table table) implements Part {}

    record Figures(List<Chart> charts) implements Part {}

    private final String title;
    private final List<Part> parts = new ArrayList<>();

    public Report(String title) {
        this.title = title;
    }

    public Report heading(String text) {
        parts.add(new Heading(text));
        return this;
    }

    public Report paragraph(String text) {
        parts.add(new Paragraph(text));
        return this;
    }

    public Report table(Table table) {
        parts.add(new Grid(table));
        return this;
    }

    /** These stand side by side where there is room. */
    public Report charts(List<? extends Chart> charts) {
        parts.add(new Figures(List.copyOf(charts)));
        return this;
    }

    /** The paragraphs and tables, for a terminal. */
    public String text() {
        var text = new StringJoiner("\n");
        for (Part part : parts) {
            switch (part) {
                case Paragraph(String words) -> text.add(words.replaceAll("(?=.{101})(.{1,100}) ", "$1\n") + "\n");
                case Grid(Table table) -> text.add(table.text());
                case Heading _, Figures _ -> {}
            }
        }
        return text.toString().replaceAll("[\\p{Cc}\\p{Cf}&&[^\\n]]", "?");
    }

    /** A whole page, which makes no request. */
    public String html() {
        return new HtmlPage().render(title, parts);
    }
}
