package dev.larder.acceptance.operations;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Wire;
import java.nio.ByteBuffer;

/** Just enough of the binary protocol to see whether a listener speaks it, and to log in. */
public record BinaryPacket(int status, String body) {
    static final int GET = 0x00;
    static final int NOOP = 0x0a;
    static final int SASL_LIST = 0x20;
    public static final int SASL_AUTH = 0x21;

    static final int SUCCESS = 0x00;
    static final int NOT_FOUND = 0x01;
    public static final int AUTH_ERROR = 0x20;

    private static final int HEADER_BYTES = 24;

    static String request(int opcode, String key, String value) {
        ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES)
                .put((byte) 0x80)
                .put((byte) opcode)
                .putShort((short) key.length())
                .putInt(8, key.length() + value.length());
        return new String(header.array(), ISO_8859_1) + key + value;
    }

    public static BinaryPacket ask(Wire wire, int opcode, String key, String value) {
        wire.send(request(opcode, key, value));
        ByteBuffer header = ByteBuffer.wrap(wire.read(HEADER_BYTES).getBytes(ISO_8859_1));
        assertThat(header.get(0)).as("magic").isEqualTo((byte) 0x81);
        return new BinaryPacket(header.getShort(6), wire.read(header.getInt(8)));
    }
}
