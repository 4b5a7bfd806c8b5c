package dev.larder.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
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
}
