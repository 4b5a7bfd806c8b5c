package dev.larder.acceptance.operations;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ListenersTest {
    private static final int FRAME_BYTES = 8;
    private static final int DATAGRAM_BYTES = 1400;

    @ParameterizedTest
    @CsvSource({"SERVER, auto", "SERVER, ascii", "SERVER, binary", "ROUTER, ascii", "ROUTER, binary"})
    void onlyTheChosenProtocolIsAnswered(Role role, String protocol) {
        try (Service service = role.start("-B", protocol);
                Wire text = service.connect();
                Wire binary = service.connect()) {
            text.send("version" + " ".repeat(24) + Wire.CRLF);
            text.halfClose();
            binary.send(BinaryPacket.request(BinaryPacket.NOOP, "", ""));
            binary.halfClose();

            assertThat(text.readToEnd().startsWith("VERSION ")).as("text").isEqualTo(!protocol.equals("binary"));
            assertThat(binary.readToEnd().startsWith("\u0081\n")).as("binary").isEqualTo(!protocol.equals("ascii"));
        }
    }

    @ParameterizedTest
    @EnumSource
    void udpSharesItemsWithTcpAndSplitsALongReply(Role role) throws IOException {
        int udpPort = Ports.free();
        String value = "0123456789".repeat(500);
        try (Service service = role.start("-U", "" + udpPort);
                Wire wire = service.connect();
                DatagramSocket socket = new DatagramSocket(0, InetAddress.ofLiteral(Ports.HOST))) {
            assertThat(Text.set(wire, "long", value)).isEqualTo("STORED");
            socket.connect(InetAddress.ofLiteral(Ports.HOST), udpPort);
            socket.setSoTimeout(15_000);

            assertThat(exchange(socket, (short) 1, Text.setCommand("short", "x")))
                    .containsExactly("STORED\r\n");
            assertThat(Text.get(wire, "short")).containsEntry("short", "x");
            List<String> parts = exchange(socket, (short) 0xbeef, "get long\r\n");
            assertThat(parts).hasSizeGreaterThan(1);
            assertThat(String.join("", parts)).isEqualTo("VALUE long 0 5000\r\n" + value + "\r\nEND\r\n");
        }
    }

    @Test
    void udpIsOffByDefault() throws IOException {
        try (Service node = Service.node();
                Wire wire = node.connect();
                DatagramSocket samePort = new DatagramSocket(node.port(), InetAddress.ofLiteral(Ports.HOST))) {
            assertThat(samePort.isBound()).isTrue();
            assertThat(Text.stats(wire, "stats settings")).containsEntry("udpport", "0");
        }
    }

    @ParameterizedTest
    @EnumSource
    void aUnixSocketHasTheGivenModeAndTurnsTcpOff(Role role, @TempDir Path directory) throws IOException {
        Path path = directory.resolve("larder.sock");
        try (Service service = role.launch("-s", path.toString(), "-a", "0660")) {
            service.program().await("the socket accepts connections", () -> accepts(path));
            try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(path))) {
                String commands = Text.setCommand("k", "v") + "get k\r\nquit\r\n";
                Channels.newOutputStream(channel).write(commands.getBytes(ISO_8859_1));

                assertThat(new String(Channels.newInputStream(channel).readAllBytes(), ISO_8859_1))
                        .isEqualTo("STORED\r\nVALUE k 0 1\r\nv\r\nEND\r\n");
            }
            assertThat(Files.getPosixFilePermissions(path)).isEqualTo(PosixFilePermissions.fromString("rw-rw----"));
            assertThat(Ports.accepts(service.port())).isFalse();
        }
    }

    private static boolean accepts(Path path) {
        try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(path))) {
            return channel.isConnected();
        } catch (IOException notYet) {
            return false;
        }
    }

    /** A frame is four shorts: request id, sequence number, number of datagrams, zero. */
    private static List<String> exchange(DatagramSocket socket, short id, String command) throws IOException {
        byte[] request = ByteBuffer.allocate(FRAME_BYTES + command.length())
                .putShort(0, id)
                .putShort(4, (short) 1)
                .put(FRAME_BYTES, command.getBytes(ISO_8859_1))
                .array();
        socket.send(new DatagramPacket(request, request.length));
        Map<Short, String> parts = new TreeMap<>();
        int count;
        do {
            byte[] bytes = new byte[2 * DATAGRAM_BYTES];
            var packet = new DatagramPacket(bytes, bytes.length);
            socket.receive(packet);
            ByteBuffer frame = ByteBuffer.wrap(bytes);
            assertThat(packet.getLength()).isLessThanOrEqualTo(DATAGRAM_BYTES);
            assertThat(frame.getShort(0)).isEqualTo(id);
            assertThat(frame.getShort(6)).isZero();
            count = frame.getShort(4);
            parts.put(frame.getShort(2), new String(bytes, FRAME_BYTES, packet.getLength() - FRAME_BYTES, ISO_8859_1));
        } while (parts.size() < count);
        return List.copyOf(parts.values());
    }
}
