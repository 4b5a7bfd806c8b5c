package dev.larder.acceptance.javaclient;

import static dev.larder.acceptance.fixture.Wire.CRLF;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.link.LinkFormat;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** As much of a server's protocol as a {@link ScriptedServer} needs. Strings stand for bytes. */
enum Impersonation {
    MEMCACHED("ERROR\r\n") {
        @Override
        String skipToRequest(DataInputStream in, OutputStream out) throws IOException {
            while (true) {
                String[] words = readLine(in).split(" ", -1);
                switch (words[0]) {
                    case "stats" -> out.write("STAT version 1.6.45\r\nEND\r\n".getBytes(ISO_8859_1));
                    case "me" -> out.write("EN\r\n".getBytes(ISO_8859_1));
                    case "mn" -> out.write("MN\r\n".getBytes(ISO_8859_1));
                    case "md", "delete" -> out.write("NF\r\n".getBytes(ISO_8859_1));
                    case "ms" -> {
                        in.skipNBytes(Integer.parseInt(words[2]) + 2L);
                        return words[1];
                    }
                    default -> {
                        return words[1];
                    }
                }
            }
        }

        @Override
        String hit(String key, String value) {
            return "VALUE " + key + " 0 " + value.length() + " 1" + CRLF + value + CRLF + "END" + CRLF;
        }
    },

    LARDER(LinkFormat.GREETING) {
        @Override
        String skipToRequest(DataInputStream in, OutputStream out) throws IOException {
            while (true) {
                ByteBuffer frame = ByteBuffer.allocate(in.readInt());
                in.readFully(frame.array());
                if (frame.get(0) == Op.HELLO.code) {
                    // It keeps to version 1 of the link.
                    out.write(linkReply(Status.UNKNOWN_COMMAND, 0, 0).getBytes(ISO_8859_1));
                    continue;
                }
                if (frame.get(0) != Op.ANSWER.code && frame.get(0) != Op.DELETE.code) {
                    int keyAt = 9 + Long.BYTES * Integer.bitCount(frame.get(8) & 0xff);
                    return new String(frame.array(), keyAt, frame.getShort(6), ISO_8859_1);
                }
                out.write(linkReply(Status.OK, 0, 0).getBytes(ISO_8859_1));
            }
        }

        @Override
        String hit(String key, String value) {
            return linkReply(Status.OK, Result.HAS_VALUE, value.length()) + value;
        }
    };

    private static final int SIZE_FOLLOWS = 1 << 4;

    final String greeting;

    Impersonation(String greeting) {
        this.greeting = greeting;
    }

    /** Answers the client's own probes and deletes, and returns the key of the next other request. */
    abstract String skipToRequest(DataInputStream in, OutputStream out) throws IOException;

    abstract String hit(String key, String value);

    static String linkReply(Status status, int marks, long size) {
        ByteBuffer reply = ByteBuffer.allocate(15)
                .putInt(11)
                .put((byte) status.code)
                .put((byte) marks)
                .put((byte) SIZE_FOLLOWS)
                .putLong(size);
        return new String(reply.array(), ISO_8859_1);
    }

    static String readLine(DataInputStream in) throws IOException {
        var line = new StringBuilder();
        for (int next = in.readUnsignedByte(); next != '\n'; next = in.readUnsignedByte()) {
            line.append((char) next);
        }
        return line.toString().strip();
    }
}
