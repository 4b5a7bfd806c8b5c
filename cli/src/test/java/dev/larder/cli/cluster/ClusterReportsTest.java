package dev.larder.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class ClusterReportsTest {
    @Test
    void aKeyCannotSendCommandsToTheTerminal() throws IOException {
        String report = ClusterReports.hotKeys(new ObjectMapper().readTree("""
                {"keys": [{"key": "a\\u001b[2J\\u202eb", "reads_per_s": 900.4, "writes_per_s": 0, "node": "n", "copied": true}]}
                """));
        assertThat(report.lines())
                .containsExactly(
                        "KEY                NODE  COPIED  READS/S  WRITES/S",
                        "a\\x1b[2J\\u{202e}b  n     yes         900         0");
    }

    @Test
    void aLongKeyLeavesItsRowWithinEightyColumns() {
        var report = JsonNodeFactory.instance.objectNode();
        report.putArray("keys")
                .addObject()
                .put("key", "start" + "k".repeat(240) + "end")
                .put("node", "127.0.0.1:11211");

        assertThat(ClusterReports.hotKeys(report).lines())
                .allMatch(line -> line.length() <= 80)
                .last()
                .asString()
                .contains("start", "...", "end");
    }
}
