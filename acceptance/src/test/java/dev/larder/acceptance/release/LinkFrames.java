package dev.larder.acceptance.release;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.acceptance.fixture.Wire;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Reads version 1 of the link format, with no code in common with Larder. */
final class LinkFrames {
    static final int STORE = 2;
    static final int STATS = 6;
    static final int SCAN = 11;
    static final int LOG_IN = 13;
    static final int LAST_OP = 15;

    private static final int OPTIONS_AT = 6;
    private static final int KNOWN_OPTIONS = (1 << 23) - 1;
    private static final int STREAMED = 1 << 21;
    private static final int HAS_VALUE = 1;

    /** {@code body} is an error's message, statistics or listed items. */
    record Reply(
            int status,
            int marks,
            long flags,
            long cas,
            long ttlMillis,
            long idleSeconds,
            long size,
            long number,
            String body,
            String value) {
        static Reply of(byte[] frame) {
            ByteBuffer in = ByteBuffer.wrap(frame);
            int headBytes = in.getInt() + Integer.BYTES;
            int status = in.get();
            int marks = in.get();
            int mask = in.get();
            long[] numbers = new long[6];
            Arrays.setAll(numbers, i -> (mask & (1 << i)) == 0 ? 0 : in.getLong());
            String text = new String(frame, ISO_8859_1);
            return new Reply(
                    status,
                    marks,
                    numbers[0],
                    numbers[1],
                    numbers[2] - 1,
                    numbers[3],
                    numbers[4],
                    numbers[5],
                    text.substring(in.position(), headBytes),
                    text.substring(headBytes));
        }
    }

    private LinkFrames() {}

    /** No frame here is so long that its length begins with this letter. */
    static boolean isGreeting(byte[] message) {
        return message[0] == 'L';
    }

    static int op(byte[] request) {
        return request[Integer.BYTES];
    }

    /** A released node passes over the options that it does not know, so a router may set them. */
    static byte[] withoutLaterOptions(byte[] request) {
        if (isGreeting(request)) {
            return request;
        }
        ByteBuffer copy = ByteBuffer.wrap(request.clone());
        return copy.putInt(OPTIONS_AT, copy.getInt(OPTIONS_AT) & KNOWN_OPTIONS).array();
    }

    static byte[] readRequest(DataInputStream in) throws IOException {
        ByteArrayOutputStream out = readHead(in);
        byte[] head = out.toByteArray();
        if (!isGreeting(head) && (ByteBuffer.wrap(head).getInt(OPTIONS_AT) & STREAMED) != 0) {
            int length;
            do {
                length = Short.toUnsignedInt(copy(in, Short.BYTES, out).getShort());
                copy(in, length, out);
            } while (length > 0);
            copy(in, Wire.CRLF.length(), out);
        }
        return out.toByteArray();
    }

    static byte[] readReply(DataInputStream in) throws IOException {
        ByteArrayOutputStream out = readHead(in);
        if (!isGreeting(out.toByteArray())) {
            Reply head = Reply.of(out.toByteArray());
            copy(in, (head.marks & HAS_VALUE) == 0 ? 0 : (int) head.size, out);
        }
        return out.toByteArray();
    }

    private static ByteArrayOutputStream readHead(DataInputStream in) throws IOException {
        var out = new ByteArrayOutputStream();
        int length = copy(in, Integer.BYTES, out).getInt();
        if (isGreeting(out.toByteArray())) {
            byte last;
            do {
                last = copy(in, 1, out).get();
            } while (last != '\n');
        } else {
            copy(in, length, out);
        }
        return out;
    }

    private static ByteBuffer copy(DataInputStream in, int count, ByteArrayOutputStream out) throws IOException {
        byte[] bytes = new byte[count];
        in.readFully(bytes);
        out.writeBytes(bytes);
        return ByteBuffer.wrap(bytes);
    }
}
