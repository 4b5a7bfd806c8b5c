package dev.larder.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import com.fasterxml.jackson.dataformat.yaml.YAMLParser;
import dev.larder.net.StartupException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;

/** Reads a YAML file's keys, each with its line. Values stay as they were written, so {@code 0700} is not 448. */
final class YamlSettings {
    enum Shape {
        SINGLE,
        LIST,
        MAP
    }

    /** A map's entries are values of the form {@code key=value}. */
    record Setting(Path file, int line, String key, Shape shape, List<String> values) {
        String place() {
            return file + ":" + line;
        }

        StartupException mistake(String what) {
            return new StartupException(place() + ": " + what);
        }
    }

    private static final int MAX_FILE_BYTES = 1 << 20;

    private final Path file;
    private final YAMLParser parser;

    private YamlSettings(Path file, YAMLParser parser) {
        this.file = file;
        this.parser = parser;
    }

    static List<Setting> read(Path file) {
        try (YAMLParser parser = new YAMLFactory().createParser(textOf(file))) {
            return new YamlSettings(file, parser).settings();
        } catch (JsonProcessingException e) {
            throw syntaxError(file, e);
        } catch (IOException e) {
            throw StartupException.cannot("read", file, e);
        }
    }

    private static String textOf(Path file) throws IOException {
        byte[] bytes;
        try (InputStream in = Files.newInputStream(file)) {
            bytes = in.readNBytes(MAX_FILE_BYTES + 1);
        }
        if (bytes.length > MAX_FILE_BYTES) {
            throw new StartupException(file + ": a file of settings is 1 MiB at most");
        }
        String mark = new String(bytes, 0, Math.min(2, bytes.length), ISO_8859_1);
        String text = new String(bytes, mark.equals("\377\376") || mark.equals("\376\377") ? UTF_16 : UTF_8);
        List<String> lines = text.lines().toList();
        for (int i = 0; i < lines.size(); i++) {
            if (lines.get(i).chars().anyMatch(c -> c == 0 || c == 0xFFFD)) {
                throw new StartupException(file + ":" + (i + 1) + ": this is not UTF-8; save the file as UTF-8");
            }
        }
        return text;
    }

    /** The parser's message quotes the file in indented lines, the last of which gives the place of the fault. */
    private static StartupException syntaxError(Path file, JsonProcessingException e) {
        String message = e.getOriginalMessage();
        String line = message.contains(", line ")
                ? message.replaceFirst("(?s).*, line (\\d+), column.*", ":$1")
                : e.getLocation() == null ? "" : ":" + e.getLocation().getLineNr();
        String cause = message.lines()
                .filter(part -> !part.isEmpty() && !part.startsWith(" "))
                .collect(Collectors.joining(", "));
        return new StartupException(file + line + ": not YAML: " + cause, e);
    }

    private List<Setting> settings() throws IOException {
        var settings = new LinkedHashMap<String, Setting>();
        JsonToken first = parser.nextToken();
        if (first == JsonToken.START_OBJECT) {
            while (parser.nextToken() == JsonToken.FIELD_NAME) {
                Setting setting = setting();
                Setting earlier = settings.put(setting.key(), setting);
                if (earlier != null) {
                    throw setting.mistake('"' + setting.key() + "\" is already set on line " + earlier.line());
                }
            }
        } else if (first != null && !isEmptyValue()) {
            throw mistake("expected lines of \"key: value\", with a space after the colon");
        }
        while (parser.nextToken() != null) {
            if (!isEmptyValue()) {
                throw mistake("a second document begins here; remove the \"---\" above");
            }
        }
        return List.copyOf(settings.values());
    }

    private Setting setting() throws IOException {
        String key = parser.currentName();
        int line = parser.currentTokenLocation().getLineNr();
        var values = new ArrayList<String>();
        JsonToken token = parser.nextToken();
        if (token == JsonToken.START_ARRAY) {
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                values.add(scalar(key));
            }
            return new Setting(file, line, key, Shape.LIST, values);
        }
        if (token == JsonToken.START_OBJECT) {
            while (parser.nextToken() == JsonToken.FIELD_NAME) {
                String name = parser.currentName();
                parser.nextToken();
                values.add(name + "=" + scalar(key));
            }
            return new Setting(file, line, key, Shape.MAP, values);
        }
        return new Setting(file, line, key, Shape.SINGLE, List.of(scalar(key)));
    }

    private String scalar(String key) throws IOException {
        if (parser.isCurrentAlias()) {
            throw mistake('"' + key + "\" uses an alias; write the value out");
        }
        if (!Objects.requireNonNull(parser.currentToken()).isScalarValue()) {
            throw mistake('"' + key + "\" takes plain values; put this one in quotes");
        }
        if (isEmptyValue()) {
            throw mistake('"' + key + "\" lacks a value");
        }
        return parser.getText().strip();
    }

    private boolean isEmptyValue() throws IOException {
        return parser.currentToken() == JsonToken.VALUE_NULL || parser.getText().isBlank();
    }

    private StartupException mistake(String what) {
        return new StartupException(file + ":" + parser.currentTokenLocation().getLineNr() + ": " + what);
    }
}
