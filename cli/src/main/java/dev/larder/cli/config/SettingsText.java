package dev.larder.cli.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.net.StartupException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Decodes a file of settings. A comment may be in any encoding, but a setting must be read exactly or not at all. */
final class SettingsText {
    private static final int MAX_FILE_BYTES = 1 << 20;
    private static final char UNDECODED = 0xFFFD;

    private SettingsText() {}

    static String read(Path file) {
        byte[] bytes;
        try (InputStream in = Files.newInputStream(file)) {
            bytes = in.readNBytes(MAX_FILE_BYTES + 1);
        } catch (IOException e) {
            throw StartupException.cannot("read", file, e);
        }
        if (bytes.length > MAX_FILE_BYTES) {
            throw new StartupException(file + ": a file of settings is 1 MiB at most");
        }
        String mark = new String(bytes, 0, Math.min(2, bytes.length), ISO_8859_1);
        String text = new String(bytes, mark.equals("\377\376") || mark.equals("\376\377") ? UTF_16 : UTF_8);
        if (text.indexOf(0) >= 0) {
            throw new StartupException(file + ": this is not UTF-8; save the file as UTF-8");
        }
        return text.replaceFirst("^\uFEFF", "").replaceAll("\r\n?", "\n");
    }

    /** For a key or a value that has been read from that text. */
    static String decoded(Place place, String word) {
        if (word.indexOf(UNDECODED) >= 0) {
            throw place.mistake("this is not UTF-8; save the file as UTF-8");
        }
        return word;
    }
}
