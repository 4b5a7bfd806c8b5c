package dev.larder.tools;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_32BE;
import static java.nio.charset.StandardCharsets.UTF_32LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.luben.zstd.ZstdIOException;
import com.github.luben.zstd.ZstdInputStream;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;

/**
 * A file as text, unzipped and decoded by what its first bytes say. Keys are bytes, so a file that is not UTF-16 or
 * UTF-32 is read a byte to a character, and no code page needs guessing.
 *
 * @param keyCharset turns a field into the bytes that a client would send
 */
public record TextFile(BufferedReader reader, Charset keyCharset) {
    /** What may stand between the fields of a row. */
    public static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');

    private static final int BUFFER_BYTES = 64 << 10;
    private static final int MAX_ZSTD_WINDOW_LOG = 31;

    /** With the no-break space, as a character and as its bytes in UTF-8. */
    private static final Pattern PADDING =
            Pattern.compile("^(?:\\s|\\xC2?\\xA0)+|(?:\\s|\\xC2\\xA0|(?<=\\p{ASCII})\\xA0)+$");

    /** The file's bytes, unpacked if they are in gzip or zstd. */
    public static BufferedInputStream unpacked(InputStream file) throws IOException {
        var bytes = new BufferedInputStream(file, BUFFER_BYTES);
        String first = firstBytes(bytes);
        if (first.startsWith("1f8b")) {
            return new BufferedInputStream(new GZIPInputStream(bytes, BUFFER_BYTES), BUFFER_BYTES);
        }
        // Parallel compressors begin with a frame that is to be skipped.
        return first.matches("28b52ffd|5.2a4d18")
                ? new BufferedInputStream(new ZstdInputStream(bytes).setLongMax(MAX_ZSTD_WINDOW_LOG), BUFFER_BYTES)
                : bytes;
    }

    public static TextFile of(InputStream file) throws IOException {
        BufferedInputStream bytes = unpacked(file);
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
        return new TextFile(reader, charset.equals(ISO_8859_1) ? ISO_8859_1 : UTF_8);
    }

    /** The failure again, with a message of one line that names the file and the cause. */
    public static IOException unreadable(Path file, IOException failure) {
        String cause = switch (failure) {
            case NoSuchFileException _ -> "there is no such file";
            case AccessDeniedException _ -> "you may not read it";
            case EOFException _ -> "its gzip data is cut short";
            case ZstdIOException damaged -> "its zstd data is damaged or cut short (" + damaged.getMessage() + ")";
            default -> String.valueOf(failure.getMessage());
        };
        return new IOException(file + ": " + cause, failure);
    }

    /** Without spaces at either end, no-break spaces included. */
    public static String trimmed(String field) {
        boolean plain = field.isEmpty() || (isVisible(field.charAt(0)) && isVisible(field.charAt(field.length() - 1)));
        return plain ? field : PADDING.matcher(field).replaceAll("");
    }

    private static boolean isVisible(char c) {
        return c > ' ' && c < 0x7F;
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
