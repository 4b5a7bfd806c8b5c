package dev.larder.tools.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.tools.Table;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ReportTest {
    private static final String HOSTILE = "\"></script><img src=x>\u001b[2J";

    private static Report hostile() {
        var table = new Table("keys", HOSTILE, HOSTILE);
        table.add(HOSTILE);
        return new Report(HOSTILE)
                .heading(HOSTILE)
                .paragraph(HOSTILE)
                .table(table)
                .charts(List.of(
                        new Chart.Bars(HOSTILE, Map.of(HOSTILE, 1.0)),
                        new Chart.Lines(
                                HOSTILE,
                                HOSTILE,
                                HOSTILE,
                                List.of(0.0, 1.0),
                                Map.of(HOSTILE, List.of(1.0, Double.NaN)))));
    }

    @Test
    void noTextBecomesMarkupOrATerminalCommand() {
        assertThat(hostile().html())
                .doesNotContain("<img", "\u001b")
                .containsOnlyOnce("</script>")
                .contains("&lt;img src=x&gt;");
        assertThat(hostile().text()).doesNotContain("\u001b").contains("<img src=x>");
    }

    @Test
    void aPageHoldsItsChartLibraryAndMayFetchNothing() {
        assertThat(hostile().html())
                .contains("var uPlot=", "default-src 'none'", "[1.0,null]")
                .doesNotContain("<link", "<script src");
    }
}
