package dev.larder.tools.trace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import com.github.luben.zstd.Zstd;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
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
        return TraceReader.read(Files.write(folder.resolve("t.csv"), content), 99, Long.MAX_VALUE, 1000, _ -> {});
    }

    private void assertReadsAsPlain(byte[] content) throws IOException {
        Workload workload = read(content);
        assertThat(workload.keys()).map(key -> new String(key, UTF_8)).containsExactly("voilà", "a,b");
        assertThat(workload.valueBytes()).containsExactly(10, 99);
        assertThat(IntStream.generate(workload.requests().get()).limit(5)).containsExactly(0, 1, 0, 0, 1);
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

    private static List<String> requests(Workload workload, int count) {
        return IntStream.generate(workload.requests().get())
                .limit(count)
                .mapToObj(request -> Workload.kindOf(request) + " "
                        + new String(workload.keys().get(Workload.keyOf(request)), UTF_8).replace("~", ""))
                .toList();
    }

    @Test
    void metasRowsAreRepeatedAndAMissTellsNoSize() throws IOException {
        Workload workload = read(
                "key,op,size,op_count,key_size,usecase\n1,GET,0,1,40,x\n1,SET,900,1,40,x\n2,GET,100,2,40,x\n3,DELETE,0,1,40,x\n1,GET,0,1,40,x\n"
                        .getBytes(UTF_8));

        assertThat(requests(workload, 6))
                .containsExactly("READ 1", "WRITE 1", "READ 2", "READ 2", "DELETE 3", "READ 1");
        assertThat(workload.valueBytes()).containsExactly(900, 100, Workload.ABSENT);
        assertThat(workload.itemBytes(0)).isEqualTo(940);
        assertThat(workload.origin().columns()).endsWith("took key, op, size, op_count, key_size; left usecase");
    }

    @Test
    void twittersRowsNeedNoHeaderAndTheirTtlsFollowThePaceOfTheReplay() throws IOException {
        Workload workload =
                read(Zstd.compress("0,a,b,3,27,5,set,300\n0,a,b,3,27,4,get,0\n10,c\",2,0,4,gets,0\n".getBytes(UTF_8)));

        assertThat(requests(workload, 3)).containsExactly("WRITE a,b", "READ a,b", "READ c\"");
        assertThat(workload.ttlMillis(0, 0.2)).isEqualTo(300_000);
        assertThat(workload.ttlMillis(0, 2)).isEqualTo(30_000);
    }

    @Test
    void libCacheSimsThreeFormatsGiveTheSameReads() throws IOException {
        var oracle = ByteBuffer.allocate(72).order(ByteOrder.LITTLE_ENDIAN);
        IntStream.of(7, 8, 7)
                .forEach(id -> oracle.putInt(0).putLong(id).putInt(99).putLong(-1));
        for (byte[] file : List.of(
                oracle.array(),
                Zstd.compress(oracle.array()),
                "7\n8\n7\n".getBytes(UTF_8),
                "version,time,op,size,lbn\n1,5,2a,99,7\n1,5,28,99,8\n1,6,2a,99,7\n".getBytes(UTF_8),
                "# time, object, size, next_access_vtime\n0, 7, 99, 2\n0, 8, 99, -1\n0, 7, 99, -1\n".getBytes(UTF_8))) {
            assertThat(requests(read(file), 3)).containsExactly("READ 7", "READ 8", "READ 7");
            assertThat(read(file).valueBytes()).containsOnly(99);
        }
    }

    @Test
    void tooManyKeysAreSampledWithAllTheirRequests() throws IOException {
        Workload workload = read(IntStream.range(0, 20_000)
                .mapToObj(row -> row % 10_000 + "\n")
                .collect(Collectors.joining())
                .getBytes(UTF_8));

        assertThat(workload.keys().size() << workload.level()).isBetween(9000, 11_000);
        assertThat(workload.keys()).hasSizeLessThanOrEqualTo(1000);
        assertThat(workload.origin().keptReads()).isEqualTo(2L * workload.keys().size());
    }
}
