package dev.larder.tools.profile;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.larder.placement.Flow;
import dev.larder.placement.RequestType;
import dev.larder.placement.Usage;
import dev.larder.tools.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** Reads from a saved profile the part that a plan needs. */
public final class ProfileReader {
    private static final int MAX_CHARS = 16 << 20;
    private static final double MAX_AMOUNT = 1e18;
    private static final String CURE = "; \"larder profile LOG --save FILE\" writes one";
    private static final JsonMapper JSON = JsonMapper.builder()
            .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_TRAILING_COMMA)
            .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .build();

    private final Path file;
    private final String text;
    private final JsonNode root;

    private ProfileReader(Path file, String text) throws IOException {
        this.file = file;
        this.text = text;
        try {
            root = JSON.readTree(text);
        } catch (JsonProcessingException e) {
            int line = e.getLocation() == null ? 1 : Math.max(1, e.getLocation().getLineNr());
            String cause = e.getOriginalMessage()
                    .replaceAll("(?s)[:(\\n].*", "")
                    .replaceAll("[^ -~]", "?")
                    .strip();
            throw new IOException(file + ":" + line + ": this is not a profile in JSON (" + cause + ")" + CURE, e);
        }
    }

    /** A failure's message is one line that names the file, the line and the cause. */
    public static Profile.Basis read(Path file) throws IOException {
        String json;
        try (InputStream bytes = Files.newInputStream(file)) {
            TextFile source = TextFile.of(bytes);
            var text = new StringBuilder();
            for (int c; text.length() < MAX_CHARS && (c = source.reader().read()) >= 0; ) {
                text.append((char) c);
            }
            json = new String(text.toString().getBytes(source.keyCharset()), UTF_8);
        } catch (IOException e) {
            throw TextFile.unreadable(file, e);
        }
        return new ProfileReader(file, json).basis();
    }

    private Profile.Basis basis() throws IOException {
        if (!root.path("format").asText().equalsIgnoreCase(ProfileJson.FORMAT)) {
            throw new IOException(file + ":1: this is not a profile" + CURE);
        }
        if (number("/version", 1, MAX_AMOUNT) > ProfileJson.VERSION) {
            throw wrong(
                    "/version", "is above " + ProfileJson.VERSION + ", which this Larder reads; use a newer Larder");
        }
        var usage = new Usage(
                Usage.measured(flows(), 0, 0).flows(),
                number("/ps", 0, 1),
                number("/read_bytes_share", 0, 1),
                number("/object_bytes", 1, MAX_AMOUNT),
                number("/copies_per_value", 0, MAX_AMOUNT));
        Profile.Delays delays = null;
        if (root.hasNonNull("switch_ms") || root.hasNonNull("base_ms")) {
            double switchMs = number("/switch_ms", 0, MAX_AMOUNT);
            delays = new Profile.Delays(switchMs, number("/base_ms", -switchMs, MAX_AMOUNT));
        }
        var cautions = new ArrayList<String>();
        root.path("cautions").forEach(caution -> cautions.add(caution.asText()));
        Double rate = root.hasNonNull("requests_per_s") ? number("/requests_per_s", 0, MAX_AMOUNT) : null;
        double racks = number("/racks", 1, 4096);
        if (racks != Math.rint(racks)) {
            throw wrong("/racks", "must be a whole number");
        }
        return new Profile.Basis(usage, (int) racks, rate, delays, cautions);
    }

    private List<Flow> flows() throws IOException {
        var flows = new ArrayList<Flow>();
        for (int i = 0; i < root.path("flows").size(); i++) {
            String at = "/flows/" + i + "/";
            flows.add(new Flow(
                    word(at + "type", RequestType.class),
                    word(at + "owner", Flow.Owner.class),
                    word(at + "copy", Flow.Copy.class),
                    number(at + "share", 0, 1),
                    number(at + "key_bytes", 0, MAX_AMOUNT),
                    number(at + "value_bytes", 0, MAX_AMOUNT),
                    number(at + "copies", 0, MAX_AMOUNT)));
        }
        if (Math.abs(flows.stream().mapToDouble(Flow::share).sum() - 1) > 0.02) {
            throw wrong("/flows", "must have shares that sum to 1");
        }
        return flows;
    }

    private double number(String pointer, double min, double max) throws IOException {
        JsonNode node = root.at(pointer);
        double value = node.isNumber() || node.isTextual() ? node.asDouble(Double.NaN) : Double.NaN;
        if (value >= min && value <= max) {
            return value;
        }
        throw wrong(pointer, "must be a number from " + min + (max == MAX_AMOUNT ? " up" : " to " + max));
    }

    private <E extends Enum<E>> E word(String pointer, Class<E> words) throws IOException {
        for (E word : words.getEnumConstants()) {
            if (word.name().equalsIgnoreCase(root.at(pointer).asText().strip())) {
                return word;
            }
        }
        throw wrong(
                pointer,
                "must be one of " + Arrays.toString(words.getEnumConstants()).toLowerCase(Locale.ROOT));
    }

    private IOException wrong(String pointer, String cause) throws IOException {
        boolean missing = root.at(pointer).isMissingNode();
        String shown = missing ? pointer.substring(0, pointer.lastIndexOf('/')) : pointer;
        try (JsonParser parser = JSON.createParser(text)) {
            boolean found = false;
            while (!found && parser.nextToken() != null) {
                found = parser.getParsingContext().pathAsPointer().toString().equals(shown);
            }
            int line = found ? parser.currentTokenLocation().getLineNr() : 1;
            return new IOException(
                    file + ":" + line + ": \"" + pointer.substring(1) + "\" " + (missing ? "is missing" : cause));
        }
    }
}
