package dev.larder.cli.config;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import com.fasterxml.jackson.dataformat.yaml.YAMLParser;
import dev.larder.net.StartupException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;

/** Reads a YAML file's keys, each with its line. */
final class YamlSettings {
    /** twemproxy's pools have keys of their own, and nothing goes deeper. */
    private static final int MAX_DEPTH = 1;

    private final Path file;
    private final YAMLParser parser;

    private YamlSettings(Path file, YAMLParser parser) {
        this.file = file;
        this.parser = parser;
    }

    static List<Setting> read(Path file, String text) {
        try (YAMLParser parser = new YAMLFactory().createParser(text)) {
            return new YamlSettings(file, parser).settings();
        } catch (JsonProcessingException e) {
            throw syntaxError(file, e);
        } catch (IOException e) {
            throw StartupException.cannot("read", file, e);
        }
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
        JsonToken first = parser.nextToken();
        List<Setting> settings = List.of();
        if (first == JsonToken.START_OBJECT) {
            settings = entries(0);
        } else if (first != null && !isEmptyValue()) {
            throw mistake("expected lines of \"key: value\", with a space after the colon");
        }
        while (parser.nextToken() != null) {
            if (!isEmptyValue()) {
                throw mistake("a second document begins here; remove the \"---\" above");
            }
        }
        return settings;
    }

    private List<Setting> entries(int depth) throws IOException {
        var entries = new LinkedHashMap<String, Setting>();
        while (parser.nextToken() == JsonToken.FIELD_NAME) {
            Setting setting = setting(depth);
            Setting earlier = entries.put(setting.key(), setting);
            if (earlier != null) {
                throw setting.mistake(
                        "is already set on line " + earlier.place().line());
            }
        }
        return List.copyOf(entries.values());
    }

    private Setting setting(int depth) throws IOException {
        Place place = place();
        String key = SettingsText.decoded(place, parser.currentName());
        JsonToken token = parser.nextToken();
        if (token == JsonToken.START_ARRAY) {
            var values = new ArrayList<String>();
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                values.add(scalar(key));
            }
            return new Setting(place, key, Setting.Shape.LIST, values, List.of());
        }
        return token == JsonToken.START_OBJECT && depth < MAX_DEPTH
                ? new Setting(place, key, Setting.Shape.MAP, List.of(), entries(depth + 1))
                : new Setting(place, key, Setting.Shape.SINGLE, List.of(scalar(key)), List.of());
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
        return SettingsText.decoded(place(), parser.getText().strip());
    }

    private boolean isEmptyValue() throws IOException {
        return parser.currentToken() == JsonToken.VALUE_NULL || parser.getText().isBlank();
    }

    private StartupException mistake(String what) {
        return place().mistake(what);
    }

    private Place place() {
        return new Place(file, parser.currentTokenLocation().getLineNr());
    }
}
