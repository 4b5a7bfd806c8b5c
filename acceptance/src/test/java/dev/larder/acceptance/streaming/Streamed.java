package dev.larder.acceptance.streaming;

import static dev.larder.acceptance.fixture.Wire.CRLF;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.Arrays;
import java.util.Random;

/** Streamed values as they are on a {@link Wire}. */
public final class Streamed {
    static final String END = "\0\0\r\n";
    static final String TOO_LARGE = "SERVER_ERROR object too large for cache";

    private static final int MAX_FRAME_BYTES = 0xffff;

    private Streamed() {}

    /** Bytes of every value, the same ones for the same length. */
    static String noise(int length) {
        byte[] bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        return new String(bytes, ISO_8859_1);
    }

    static String frames(String value, int frameBytes) {
        var frames = new StringBuilder();
        for (int at = 0; at < value.length(); at += frameBytes) {
            int length = Math.min(frameBytes, value.length() - at);
            frames.append((char) (length >> 8)).append((char) (length & 0xff)).append(value, at, at + length);
        }
        return frames.toString();
    }

    public static String unended(String line, String value) {
        return line + CRLF + frames(value, MAX_FRAME_BYTES);
    }

    static String upload(String line, String value) {
        return unended(line, value) + END;
    }

    /** Returns the reply line. */
    public static String upload(Wire wire, String line, String value) {
        wire.send(upload(line, value));
        return wire.readLine();
    }

    static void sset(Wire wire, String key, String value) {
        assertThat(upload(wire, "sset " + key + " 0 0", value)).isEqualTo("STORED");
    }

    /** Returns null for a miss. */
    static String sget(Wire wire, String key) {
        String line = wire.ask("sget " + key);
        if (line.equals("END")) {
            return null;
        }
        assertThat(line).startsWith("SVALUE " + key + " ");
        String value = readValue(wire);
        assertThat(wire.readLine()).isEqualTo("END");
        return value;
    }

    public static String readValue(Wire wire) {
        var value = new StringBuilder();
        for (int length = readLength(wire); length > 0; length = readLength(wire)) {
            value.append(wire.read(length));
        }
        assertThat(wire.readLine()).as("after the last frame").isEmpty();
        return value.toString();
    }

    /** Fails without printing megabytes. */
    static void assertSameBytes(String actual, String expected) {
        assertThat(actual).as("a value of %d bytes", expected.length()).isNotNull();
        assertThat(Arrays.mismatch(actual.getBytes(ISO_8859_1), expected.getBytes(ISO_8859_1)))
                .as("where %d bytes differ from the %d expected", actual.length(), expected.length())
                .isEqualTo(-1);
    }

    private static int readLength(Wire wire) {
        String bytes = wire.read(2);
        return bytes.charAt(0) << 8 | bytes.charAt(1);
    }

    /** The memory of a node that uploads and readers have pinned. */
    static long heldBytes(Wire wire) {
        return Text.stat(wire, "larder_held_bytes");
    }
}
