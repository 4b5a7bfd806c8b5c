package dev.larder.tools.bench;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.larder.tools.TextFile;
import dev.larder.tools.load.BenchFailure;
import dev.larder.tools.load.Counts;
import dev.larder.tools.load.CpuUse;
import dev.larder.tools.load.Measurement;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.DataFormatException;
import org.HdrHistogram.Histogram;

/** A result as JSON. Each round holds its whole histogram of nanoseconds, in HdrHistogram's compressed form and base 64. */
public final class ResultFile {
    private static final String FORMAT = "larder-bench";
    private static final int VERSION = 1;

    private final Path file;

    private ResultFile(Path file) {
        this.file = file;
    }

    public static String json(Result result) {
        var json =
                Figures.object().put("format", FORMAT).put("version", VERSION).put("load", result.load());
        result.runs().forEach(json.putArray("runs")::add);
        json.setAll(Figures.of(result.whole()));
        json.set("sent", Figures.counts(result.sent()));
        var rounds = json.putArray("rounds");
        result.rounds().forEach(round -> rounds.add(Figures.of(round).put("histogram", encoded(round.latencyNanos()))));
        return json.toPrettyString() + "\n";
    }

    private static String encoded(Histogram histogram) {
        var bytes = ByteBuffer.allocate(histogram.getNeededByteBufferCapacity());
        int length = histogram.encodeIntoCompressedByteBuffer(bytes);
        return Base64.getEncoder().encodeToString(Arrays.copyOf(bytes.array(), length));
    }

    static Result read(Path file) {
        var reader = new ResultFile(file);
        try (InputStream bytes = Files.newInputStream(file)) {
            return reader.result(new ObjectMapper()
                    .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                    .readTree(TextFile.of(bytes).reader()));
        } catch (JsonProcessingException e) {
            String line = e.getLocation() == null ? "" : ":" + e.getLocation().getLineNr();
            throw new BenchFailure(
                    file + line + ": this is not one whole JSON object; pass what \"bench run --output\" wrote", e);
        } catch (IOException e) {
            throw new BenchFailure(String.valueOf(TextFile.unreadable(file, e).getMessage()), e);
        }
    }

    private Result result(JsonNode json) {
        if (!json.path("format").asText().equals(FORMAT)) {
            throw bad("this is not a result of \"bench run\" or \"bench merge\"");
        }
        long version = count(json, "version");
        if (version != VERSION) {
            throw bad("its format is version " + version + ", and this Larder reads version " + VERSION);
        }
        return new Result(
                list(json, "runs").map(JsonNode::asText).toList(),
                json.path("load").asText(),
                counts(json.path("sent")),
                list(json, "rounds").map(this::round).toList());
    }

    private Measurement round(JsonNode json) {
        Counts counts = counts(json);
        Histogram latency = histogram(json.path("histogram").asText());
        if (latency.getTotalCount() != counts.ops() + counts.unsent()) {
            throw bad("a round's histogram does not hold as many requests as its counts say");
        }
        if (number(json, "seconds") == 0) {
            throw bad("a round's \"seconds\" is 0");
        }
        var strain = new Measurement.Strain(number(json, "generator_busy"), number(json, "generator_lag_p99_us"));
        return new Measurement(
                count(json, "start_ms"),
                number(json, "seconds"),
                number(json, "offered_per_s"),
                counts,
                latency,
                strain,
                CpuUse.UNKNOWN);
    }

    private Histogram histogram(String text) {
        try {
            return Histogram.decodeFromCompressedByteBuffer(
                    ByteBuffer.wrap(Base64.getDecoder().decode(text.strip())), 0);
        } catch (DataFormatException | RuntimeException e) {
            throw new BenchFailure(file + ": a round's \"histogram\" is missing or damaged", e);
        }
    }

    private Counts counts(JsonNode json) {
        return new Counts(
                count(json, "gets"),
                count(json, "sets"),
                count(json, "hits"),
                count(json, "misses"),
                count(json, "errors"),
                count(json, "unsent"));
    }

    private Stream<JsonNode> list(JsonNode json, String field) {
        JsonNode list = json.path(field);
        if (!list.isArray() || list.isEmpty()) {
            throw bad('"' + field + "\" must be a list that is not empty");
        }
        return IntStream.range(0, list.size()).mapToObj(list::get);
    }

    private long count(JsonNode json, String field) {
        double number = number(json, field);
        if (number != Math.rint(number)) {
            throw bad('"' + field + "\" must be a whole number");
        }
        return (long) number;
    }

    private double number(JsonNode json, String field) {
        JsonNode value = json.path(field);
        if (!value.isNumber() || value.asDouble() < 0 || value.asDouble() > 1e15) {
            throw bad('"' + field + "\" must be a number from 0 to 1e15, without quotes");
        }
        return value.asDouble();
    }

    private BenchFailure bad(String cause) {
        return new BenchFailure(file + ": " + cause);
    }
}
