package dev.larder.tools.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.tools.Table;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;

/** Renders one report. Text reaches the page through {@link #escaped} alone, and never stands inside a script. */
final class HtmlPage {
    private static final String UPLOT = "META-INF/resources/webjars/uplot/1.6.30/dist/";
    private static final String OWN = "dev/larder/tools/report/";

    private final StringBuilder body = new StringBuilder();
    private boolean hasLines;

    String render(String title, List<Report.Part> parts) {
        element("h1", title);
        for (Report.Part part : parts) {
            switch (part) {
                case Report.Heading(String text) -> element("h2", text);
                case Report.Paragraph(String text) -> element("p", text);
                case Report.Grid(Table table) -> table(table);
                case Report.Figures(List<Chart> charts) -> figures(charts);
            }
        }
        String style = (hasLines ? resource(UPLOT + "uPlot.min.css") : "") + resource(OWN + "page.css");
        String script = hasLines ? resource(UPLOT + "uPlot.iife.min.js") + resource(OWN + "charts.js") : "";
        return """
                <!doctype html>
                <html lang="en">
                <meta charset="utf-8">
                <meta name="viewport" content="width=device-width, initial-scale=1">
                <meta http-equiv="Content-Security-Policy"
                  content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
                <title>%s</title>
                <style>%s</style>
                <main>
                %s</main>
                <script>%s</script>
                </html>
                """.formatted(escaped(title), style, body, script);
    }

    private void table(Table table) {
        body.append("<div class=\"wide\"><table>");
        element("caption", table.title());
        row("th", table.headings());
        table.cells().forEach(cells -> row("td", cells));
        body.append("</table></div>\n");
    }

    private void row(String tag, List<String> cells) {
        body.append("<tr>");
        cells.forEach(cell -> element(tag, cell));
        body.append("</tr>\n");
    }

    private void figures(List<Chart> charts) {
        body.append("<div class=\"figures\">");
        for (Chart chart : charts) {
            body.append("<figure>");
            switch (chart) {
                case Chart.Lines lines -> lines(lines);
                case Chart.Bars bars -> bars(bars);
            }
            body.append("</figure>\n");
        }
        body.append("</div>\n");
    }

    private void lines(Chart.Lines chart) {
        hasLines = true;
        element("figcaption", chart.title());
        var data = new ObjectMapper()
                .createObjectNode()
                .put("xLabel", chart.xLabel())
                .put("yLabel", chart.yLabel());
        var names = data.putArray("names");
        var columns = data.putArray("columns");
        chart.x().forEach(columns.addArray()::add);
        chart.series().forEach((name, values) -> {
            names.add(name);
            var column = columns.addArray();
            values.forEach(value -> column.add(Double.isFinite(value) ? value : null));
        });
        body.append("<div data-lines=\"").append(escaped(data.toString())).append("\"></div>");
    }

    private void bars(Chart.Bars chart) {
        element("figcaption", chart.title());
        double longest =
                chart.values().values().stream().filter(Double::isFinite).reduce(Double.MIN_NORMAL, Math::max);
        body.append("<div class=\"bars\">");
        chart.values().forEach((label, value) -> {
            if (Double.isFinite(value)) {
                element("span", label);
                body.append(String.format(
                        Locale.ROOT, "<i style=\"width:%.1f%%\"></i>", 100 * Math.max(0, value) / longest));
                element("span", Table.cell(value));
            }
        });
        body.append("</div>");
    }

    private void element(String tag, String text) {
        body.append('<')
                .append(tag)
                .append('>')
                .append(escaped(text))
                .append("</")
                .append(tag)
                .append('>');
    }

    private static String escaped(String text) {
        return text.replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("\"", "&quot;")
                .replaceAll("[\\p{Cc}\\p{Cf}\\p{Cs}]", "?");
    }

    private static String resource(String path) {
        InputStream own = HtmlPage.class.getResourceAsStream("/" + path);
        try (InputStream in = own != null ? own : ClassLoader.getSystemResourceAsStream(path)) {
            return new String(requireNonNull(in, path).readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
