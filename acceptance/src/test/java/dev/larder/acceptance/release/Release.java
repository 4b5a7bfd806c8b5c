package dev.larder.acceptance.release;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The folder of one release's fixtures. */
record Release(Path folder) {
    static final ObjectMapper JSON = new ObjectMapper();
    static final String ALL = "dev.larder.acceptance.release.Release#all";

    private static final Path FOLDERS =
            Path.of(System.getProperty("larder.root"), "acceptance/src/test/resources/dev/larder/acceptance/release");

    static List<Release> all() throws IOException {
        try (Stream<Path> folders = Files.list(FOLDERS)) {
            return folders.filter(Files::isDirectory).sorted().map(Release::new).toList();
        }
    }

    static Release named(String version) {
        return new Release(FOLDERS.resolve(version));
    }

    static JsonNode parse(String json) {
        try {
            return JSON.readTree(json);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Path path(String name) {
        return folder.resolve(name);
    }

    String text(String name) throws IOException {
        return Files.readString(path(name));
    }

    JsonNode json(String name) throws IOException {
        return parse(text(name));
    }

    <T> T read(String name, Class<T> type) throws IOException {
        return JSON.readValue(text(name), type);
    }

    void write(String name, byte[] bytes) throws IOException {
        Files.createDirectories(path(name).getParent());
        Files.write(path(name), bytes);
    }

    void write(String name, String text) throws IOException {
        write(name, text.getBytes(UTF_8));
    }

    void writeJson(String name, Object value) throws IOException {
        write(name, JSON.writerWithDefaultPrettyPrinter().writeValueAsString(value) + "\n");
    }

    @Override
    public String toString() {
        return folder.getFileName().toString();
    }
}
