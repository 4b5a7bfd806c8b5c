package dev.larder.tools.load;

/** Redis's {@code GET}, {@code MGET} and {@code SET}. */
final class RespDialect extends Dialect {
    private static final byte[] GET = ascii("*2\r\n$3\r\nGET\r\n");
    private static final byte[] MGET = ascii("$4\r\nMGET\r\n");
    private static final byte[] SET = ascii("*3\r\n$3\r\nSET\r\n");
    private static final byte[] SETEX = ascii("*4\r\n$5\r\nSETEX\r\n");
    private static final byte[] STORED = ascii("+OK\r\n");
    private static final byte[] MISS = ascii("$-1\r\n");
    static final byte[] ERROR = ascii("-");

    RespDialect(Items items) {
        super(items);
    }

    @Override
    void writeGet(Output out, int[] keys) {
        if (keys.length == 1) {
            out.put(GET);
        } else {
            out.put('*').number(keys.length + 1).endLine().put(MGET);
        }
        for (int key : keys) {
            writeKey(items, out, key);
        }
    }

    @Override
    void writeSet(Output out, int key, int valueBytes) {
        int ttl = items.ttlSeconds(key);
        writeKey(items, out.put(ttl > 0 ? SETEX : SET), key);
        if (ttl > 0) {
            out.put('$')
                    .number(Integer.toString(ttl).length())
                    .endLine()
                    .number(ttl)
                    .endLine();
        }
        items.putValue(out.put('$').number(valueBytes).endLine(), key, valueBytes);
        out.endLine();
    }

    static void writeKey(Items items, Output out, int key) {
        items.putKey(out.put('$').number(items.keyBytes(key)).endLine(), key);
        out.endLine();
    }

    @Override
    boolean readGet(Input in, Request request) {
        while (request.answered < request.keys.length) {
            int next = in.nextLine();
            if (next < 0) {
                return false;
            }
            if (request.keys.length > 1 && !request.sawHeader) {
                if (in.bytes[in.at] != '*') {
                    readError(in, request, ERROR, next);
                    return true;
                }
                in.require(in.length(in.at + 1, next) == request.keys.length);
                request.sawHeader = true;
                in.at = next;
            } else if (in.bytes[in.at] != '$' || in.bytes[in.at + 1] == '-') {
                readStatus(in, request, MISS, ERROR);
                request.answered++;
            } else if (!readValue(in, request, next, in.length(in.at + 1, next))) {
                return false;
            }
        }
        return true;
    }

    @Override
    boolean readSet(Input in, Request request) {
        return readStatus(in, request, STORED, ERROR);
    }

    /** Reads a reply that is an integer, or else an error. */
    static boolean readInteger(Input in, Request request) {
        int next = in.nextLine();
        if (next >= 0 && in.bytes[in.at] == ':') {
            in.at = next;
        } else if (next >= 0) {
            readError(in, request, ERROR, next);
        }
        return next >= 0;
    }
}
