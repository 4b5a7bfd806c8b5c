package dev.larder.tools.lab;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.TextNode;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FindingsTest {
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {"=1+1|'=1+1", "@a|'@a", "a;-2|a;'-2", "value-size|value-size"})
    void noCellOfTheCsvIsAFormula(String text, String cell) {
        assertThat(Findings.cell(new TextNode(text))).isEqualTo(cell);
    }

    @Test
    void aMachineWithWorkForAllItsCoresIsTooBusy() {
        assertThat(Machine.whyTooBusy(Map.of("load average before", "9.02", "cores", "2")))
                .get()
                .asString()
                .contains("9.02");
        assertThat(Machine.whyTooBusy(Map.of("load average before", "9.02", "cores", "64")))
                .isEmpty();
    }
}
