package dev.larder.tools.simulate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TraceReaderTest {
    private static final String PLAIN = "key,size\nvoilà,10\n\"a,b\",\nvoilà,10\n";
    private static final String MARK = Character.toString(0xFEFF);

    @TempDir
    Path folder;

    private Workload read(byte[] content) throws IOException {
        return TraceReader.read(Files.write(folder.resolve("t.csv"), content), 99);
    }

    private void assertReadsAsPlain(byte[] content) throws IOException {
        Workload workload = read(content);
        assertThat(workload.keys()).map(key -> new String(key, UTF_8)).containsExactly("voilà", "a,b");
        assertThat(workload.valueBytes()).containsExactly(10, 99);
        assertThat(IntStream.generate(workload.reads().get()).limit(5)).containsExactly(0, 1, 0, 0, 1);
    }

    @Test
    void everyUnicodeEncodingGivesTheSameKeysWithOrWithoutAMark() throws IOException {
        for (String name : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
            assertReadsAsPlain(PLAIN.getBytes(Charset.forName(name)));
            assertReadsAsPlain((MARK + PLAIN).getBytes(Charset.forName(name)));
        }
    }

    @Test
    void filesAreReadAsSpreadsheetsSaveThem() throws IOException {
        for (String saved : List.of(
                PLAIN.replace("\n", "\r\n"),
                "```csv\n" + PLAIN.replace("10", "1.0E+01") + "```\n",
                "sep=;\nMy trace\n\n\"Size\"; KEY \n10,0;voilà\n;\n\n;a,b\n10;voilà",
                "time\tkey\tsize\n1\tvoilà\t10\n2\ta,b\ntime\tkey\tsize\n3\tvoilà\t\t\n")) {
            assertReadsAsPlain(saved.getBytes(UTF_8));
        }
    }

    @Test
    void gzipIsKnownByItsContentAndMustBeWhole() throws IOException {
        var zipped = new ByteArrayOutputStream();
        try (var out = new GZIPOutputStream(zipped)) {
            out.write(PLAIN.getBytes(UTF_8));
        }
        assertReadsAsPlain(zipped.toByteArray());
        assertThatIOException()
                .isThrownBy(() -> read(Arrays.copyOf(zipped.toByteArray(), 25)))
                .withMessageContaining("cut short");
    }

    @Test
    void aMistakeIsNamedWithItsLine() {
        Map.of(
                        "a,1\n", "t.csv:1: no header",
                        "key,size\n", "t.csv:1: no rows",
                        "title\nkey,size\na,1\n\nb,1.234\n", "t.csv:5: the size \"1.234\"",
                        "key,size\na,b,1\n", "t.csv:2: there are more fields",
                        "key,size\n,1\n", "t.csv:2: the key is empty",
                        "key,size\na,1\n\"b,1\nc,2\n", "t.csv:3: a quote")
                .forEach((content, message) -> assertThatIOException()
                        .isThrownBy(() -> read(content.getBytes(UTF_8)))
                        .withMessageContaining(message));
    }
}
