package dev.larder.acceptance.operations;

import static dev.larder.acceptance.fixture.Wire.CRLF;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.acceptance.binary.Opcode;
import dev.larder.acceptance.binary.Packet;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.resp.Resp;
import dev.larder.acceptance.streaming.Streamed;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;

/** Connections that write what they are given as far as the server takes it, never block, and never read. */
final class RudeClients implements AutoCloseable {
    private static final int VALUE_BYTES = 1_000_000;
    private static final String MOST_OF_A_VALUE = "v".repeat(VALUE_BYTES - 1000);

    private record Client(SocketChannel channel, ByteBuffer unsent, int bytesPerPush) {}

    private final List<Client> clients = new ArrayList<>();
    private final int port;
    private final int respPort;

    RudeClients(int port, int respPort) {
        this.port = port;
        this.respPort = respPort;
    }

    /** {@code each} is the number of connections for each wire format, here and below. */
    void neverRead(int each, String key) {
        int requests = 20_000;
        open(each, port, ("get " + key + CRLF).repeat(requests));
        open(each, port, ("mg " + key + " v" + CRLF).repeat(requests));
        open(each, port, ("sget " + key + CRLF).repeat(requests));
        open(each, port, Packet.of(Opcode.GET, key).encode().repeat(requests));
        open(each, respPort, Resp.encode(List.of("GET", key)).repeat(requests));
    }

    void stopInMidValue(int each) {
        announce(each, VALUE_BYTES, Integer.MAX_VALUE);
        open(each, port, Streamed.unended("sset rude 0 0", "v".repeat(100_000)));
    }

    void dribble(int each) {
        announce(each, VALUE_BYTES, 1);
        open(each, port, Streamed.unended("sset rude 0 0", "v".repeat(100_000)), 1);
    }

    void announceHugeLengths(int each) {
        announce(each, 500_000_000, Integer.MAX_VALUE);
        announce(each, Integer.MAX_VALUE - 100, Integer.MAX_VALUE);
        open(each, respPort, "*1000000" + CRLF + "$4\r\nMGET\r\n" + "$1\r\nk\r\n".repeat(150_000));
        open(each, port, "get " + "k ".repeat(500_000));
    }

    private void announce(int each, int length, int bytesPerPush) {
        open(each, port, "set rude 0 0 " + length + CRLF + MOST_OF_A_VALUE, bytesPerPush);
        open(each, port, "ms rude " + length + CRLF + MOST_OF_A_VALUE, bytesPerPush);
        open(each, port, Packet.store(Opcode.SET, "rude", MOST_OF_A_VALUE).encodeClaiming(length), bytesPerPush);
        open(each, respPort, "*3\r\n$3\r\nSET\r\n$4\r\nrude\r\n$" + length + CRLF + MOST_OF_A_VALUE, bytesPerPush);
    }

    void sayNothing(int connections) {
        open(connections, port, "");
    }

    /** Lets every connection write once. */
    void push() {
        for (Client client : clients) {
            ByteBuffer unsent = client.unsent();
            try {
                int length = Math.min(unsent.remaining(), client.bytesPerPush());
                if (length > 0) {
                    unsent.position(
                            unsent.position() + client.channel().write(unsent.slice(unsent.position(), length)));
                }
            } catch (IOException closedByTheServer) {
                unsent.position(unsent.limit());
            }
        }
    }

    private void open(int count, int toPort, String bytes) {
        open(count, toPort, bytes, Integer.MAX_VALUE);
    }

    private void open(int count, int toPort, String bytes, int bytesPerPush) {
        ByteBuffer shared = ByteBuffer.allocateDirect(bytes.length())
                .put(bytes.getBytes(ISO_8859_1))
                .flip();
        try {
            for (int i = 0; i < count; i++) {
                var channel = SocketChannel.open(new InetSocketAddress(InetAddress.ofLiteral(Ports.HOST), toPort));
                clients.add(new Client(channel, shared.duplicate(), bytesPerPush));
                channel.configureBlocking(false);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() throws IOException {
        for (Client client : clients) {
            client.channel().close();
        }
    }
}
