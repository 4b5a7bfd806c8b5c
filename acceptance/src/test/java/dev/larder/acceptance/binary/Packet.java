package dev.larder.acceptance.binary;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Wire;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.util.HexFormat;

/** A request or a reply. Strings stand for bytes, as on a {@link Wire}. */
public record Packet(Opcode opcode, int status, int opaque, long cas, String extras, String key, String value) {
    public static final int OK = 0x00;
    public static final int NOT_FOUND = 0x01;
    static final int EXISTS = 0x02;
    static final int TOO_LARGE = 0x03;
    static final int NOT_STORED = 0x05;
    static final int NOT_A_NUMBER = 0x06;
    static final int UNKNOWN_COMMAND = 0x81;

    /** As a counter's expiry, this forbids creating it. */
    static final int DO_NOT_CREATE = -1;

    private static final int HEADER_BYTES = 24;

    static Packet of(Opcode opcode) {
        return of(opcode, "");
    }

    public static Packet of(Opcode opcode, String key) {
        return of(opcode, "", key, "");
    }

    static Packet of(Opcode opcode, String extras, String key, String value) {
        return new Packet(opcode, 0, 0, 0, extras, key, value);
    }

    public static Packet store(Opcode opcode, String key, String value) {
        return of(opcode, int32(0) + int32(0), key, value);
    }

    static Packet count(Opcode opcode, String key, long delta, long initial, int expiry) {
        return of(opcode, int64(delta) + int64(initial) + int32(expiry), key, "");
    }

    static String int32(int number) {
        return new String(ByteBuffer.allocate(4).putInt(number).array(), ISO_8859_1);
    }

    static String int64(long number) {
        return new String(ByteBuffer.allocate(8).putLong(number).array(), ISO_8859_1);
    }

    static Packet read(Wire wire) {
        ByteBuffer header = ByteBuffer.wrap(wire.read(HEADER_BYTES).getBytes(ISO_8859_1));
        assertThat(header.get(0)).as("magic").isEqualTo((byte) 0x81);
        assertThat(header.get(5)).as("data type").isZero();
        String extras = wire.read(Byte.toUnsignedInt(header.get(4)));
        String key = wire.read(header.getChar(2));
        String value = wire.read(header.getInt(8) - extras.length() - key.length());
        Opcode opcode = Opcode.of(Byte.toUnsignedInt(header.get(1)));
        return new Packet(opcode, header.getChar(6), header.getInt(12), header.getLong(16), extras, key, value);
    }

    Packet withOpaque(int newOpaque) {
        return new Packet(opcode, status, newOpaque, cas, extras, key, value);
    }

    Packet withCas(long newCas) {
        return new Packet(opcode, status, opaque, newCas, extras, key, value);
    }

    Packet withValue(String newValue) {
        return new Packet(opcode, status, opaque, cas, extras, key, newValue);
    }

    /** Sends this request and reads one reply. */
    public Packet ask(Wire wire) {
        wire.send(encode());
        return read(wire);
    }

    public String encode() {
        return encodeClaiming(extras.length() + key.length() + value.length());
    }

    /** Encodes this request with a body length that need not be true. */
    public String encodeClaiming(int bodyBytes) {
        ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES)
                .put((byte) 0x80)
                .put((byte) opcode.code)
                .putShort((short) key.length())
                .put((byte) extras.length())
                .putInt(8, bodyBytes)
                .putInt(12, opaque)
                .putLong(16, cas);
        return new String(header.array(), ISO_8859_1) + extras + key + value;
    }

    @Override
    public String toString() {
        return "%s status=%d opaque=%d cas=%d extras=%s key=%s value=%s"
                .formatted(
                        opcode,
                        status,
                        opaque,
                        cas,
                        HexFormat.of().formatHex(extras.getBytes(ISO_8859_1)),
                        printable(key),
                        printable(value));
    }

    private static String printable(String bytes) {
        String start = bytes.length() > 40 ? bytes.substring(0, 40) + "...(" + bytes.length() + ")" : bytes;
        return URLEncoder.encode(start, ISO_8859_1);
    }
}
