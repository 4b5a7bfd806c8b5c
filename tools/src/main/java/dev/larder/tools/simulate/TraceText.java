package dev.larder.tools.simulate;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_32BE;
import static java.nio.charset.StandardCharsets.UTF_32LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.util.HexFormat;
import java.util.zip.GZIPInputStream;

/**
 * A file as text, unzipped and decoded by what its first bytes say. Keys are bytes, so a file that is not UTF-16 or
 * UTF-32 is read a byte to a character, and no code page needs guessing.
 *
 * @param keyCharset turns a field into the bytes that a client would send
 */
record TraceText(BufferedReader reader, Charset keyCharset) {
    static TraceText of(InputStream file) throws IOException {
        var bytes = new BufferedInputStream(file);
        if (firstBytes(bytes).startsWith("1f8b")) {
            bytes = new BufferedInputStream(new GZIPInputStream(bytes));
        }
        String first = firstBytes(bytes);
        Charset charset = charset(first);
        var reader = new BufferedReader(new InputStreamReader(bytes, charset));
        if (first.startsWith("efbbbf")) {
            bytes.skipNBytes(3);
        }
        reader.mark(1);
        if (reader.read() != 0xFEFF) {
            reader.reset();
        }
        return new TraceText(reader, charset.equals(ISO_8859_1) ? ISO_8859_1 : UTF_8);
    }

    private static Charset charset(String first) {
        if (first.matches("fffe0000|..000000")) {
            return UTF_32LE;
        } else if (first.startsWith("0000")) {
            return UTF_32BE;
        } else if (first.matches("fffe.*|..00..00")) {
            return UTF_16LE;
        }
        return first.matches("feff.*|00..00..") ? UTF_16BE : ISO_8859_1;
    }

    private static String firstBytes(BufferedInputStream bytes) throws IOException {
        bytes.mark(4);
        byte[] first = bytes.readNBytes(4);
        bytes.reset();
        return HexFormat.of().formatHex(first);
    }
}
