package dev.larder.net.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LoginTest {
    private static final String USERS = "# staff\r\nana:pä:ss\r\n\r\nbo:two words\r\n";

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"UTF-8, false", "UTF-8, true", "UTF-16LE, true", "UTF-16BE, true"})
    void aFileReadsTheSameHoweverItWasSaved(String charset, boolean marked) throws IOException {
        Path file =
                Files.writeString(folder.resolve("users"), (marked ? "\ufeff" : "") + USERS, Charset.forName(charset));
        assertThat(Login.read(file)).containsExactly(Login.ofText("ana", "pä:ss"), Login.ofText("bo", "two words"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"secret", ":secret", "bo:", "bo :secret", "bo:secret "})
    void aBadLineIsNamedWithoutShowingIt(String line) throws IOException {
        Path file = Files.writeString(folder.resolve("users"), "ana:x\n" + line + "\n");
        assertThatThrownBy(() -> Login.read(file))
                .hasMessageContaining("users:2: ")
                .hasMessageNotContaining("secret");
    }
}
