package dev.larder.tools.load;

/** memcached's binary protocol. A get is quiet for all keys but its last, and each opaque is the key's place in it. */
final class BinaryDialect extends Dialect {
    private static final int HEADER_BYTES = 24;
    private static final int REQUEST = 0x80;
    private static final int RESPONSE = 0x81;
    private static final int GET = 0x00;
    private static final int SET = 0x01;
    private static final int DELETE = 0x04;
    private static final int QUIET_GET = 0x09;
    private static final int NOT_FOUND = 1;
    private static final byte[] EIGHT_ZEROS = new byte[8];

    BinaryDialect(Items items) {
        super(items);
    }

    @Override
    void writeGet(Output out, int[] keys) {
        for (int i = 0; i < keys.length; i++) {
            writeHeader(out, i == keys.length - 1 ? GET : QUIET_GET, items.keyBytes(keys[i]), 0, 0, i);
            items.putKey(out, keys[i]);
        }
    }

    @Override
    void writeSet(Output out, int key, int valueBytes) {
        writeHeader(out, SET, items.keyBytes(key), EIGHT_ZEROS.length, valueBytes, 0);
        items.putKey(out.bigEndian(0).bigEndian(items.ttlSeconds(key)), key);
        items.putValue(out, key, valueBytes);
    }

    private static void writeHeader(Output out, int opcode, int keyBytes, int extraBytes, int valueBytes, int opaque) {
        out.bigEndian(REQUEST << 24 | opcode << 16 | keyBytes)
                .bigEndian(extraBytes << 24)
                .bigEndian(extraBytes + keyBytes + valueBytes)
                .bigEndian(opaque)
                .put(EIGHT_ZEROS);
    }

    @Override
    boolean readGet(Input in, Request request) {
        int last = request.keys.length - 1;
        while (request.answered <= last) {
            int next = nextPacket(in);
            if (next < 0) {
                return false;
            }
            int place = in.bigEndian(12, 4);
            int value = in.at + HEADER_BYTES + in.bigEndian(4, 1) + in.bigEndian(2, 2);
            in.require(place >= request.answered && place <= last && value <= next);
            in.require(in.bigEndian(1, 1) == (place == last ? GET : QUIET_GET));
            request.answered = place;
            int status = in.bigEndian(6, 2);
            if (status == 0) {
                hit(in, request, value, next - value);
            } else {
                request.answered++;
                if (status != NOT_FOUND) {
                    noteError(in, request, next);
                }
            }
            in.at = next;
        }
        return true;
    }

    @Override
    void writeDelete(Output out, int key) {
        writeHeader(out, DELETE, items.keyBytes(key), 0, 0, 0);
        items.putKey(out, key);
    }

    @Override
    boolean readDelete(Input in, Request request) {
        return readSet(in, request);
    }

    @Override
    boolean readSet(Input in, Request request) {
        int next = nextPacket(in);
        if (next < 0) {
            return false;
        }
        in.require(in.bigEndian(1, 1) == (request.isDelete ? DELETE : SET));
        if (in.bigEndian(6, 2) != 0 && !(request.isDelete && in.bigEndian(6, 2) == NOT_FOUND)) {
            noteError(in, request, next);
        }
        in.at = next;
        return true;
    }

    private static void noteError(Input in, Request request, int next) {
        request.error = "status " + in.bigEndian(6, 2) + " " + Input.printable(in.bytes, in.at + HEADER_BYTES, next);
    }

    /** Where the next packet begins, or -1 while this one is incomplete. */
    private static int nextPacket(Input in) {
        in.require(in.at == in.end || in.bigEndian(0, 1) == RESPONSE);
        if (in.end - in.at < HEADER_BYTES) {
            return -1;
        }
        int bodyBytes = in.bigEndian(8, 4);
        in.require(bodyBytes >= 0 && bodyBytes <= Input.LARGEST_VALUE_BYTES);
        int next = in.at + HEADER_BYTES + bodyBytes;
        return next <= in.end ? next : -1;
    }
}
