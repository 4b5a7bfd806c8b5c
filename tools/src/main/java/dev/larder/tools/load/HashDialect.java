package dev.larder.tools.load;

/** Redis's {@code HSET} and {@code HGETALL}, on hashes of two short fields and one that holds the value. Several keys are read in one pipeline. */
final class HashDialect extends Dialect {
    private static final byte[] USER = ascii("$4\r\nuser\r\n$5\r\n10042\r\n");
    private static final byte[] ROLE = ascii("$4\r\nrole\r\n$6\r\nmember\r\n");
    private static final byte[] DATA = ascii("$4\r\ndata\r\n$");
    private static final byte[] GET = ascii("*2\r\n$7\r\nHGETALL\r\n");
    private static final byte[] SET = ascii("*8\r\n$4\r\nHSET\r\n");
    private static final byte[] HIT = ascii("*6\r\n");
    private static final byte[] MISS = ascii("*0\r\n");

    HashDialect(Items items) {
        super(items);
    }

    @Override
    void writeGet(Output out, int[] keys) {
        for (int key : keys) {
            RespDialect.writeKey(items, out.put(GET), key);
        }
    }

    @Override
    void writeSet(Output out, int key, int valueBytes) {
        RespDialect.writeKey(items, out.put(SET), key);
        items.putValue(out.put(USER).put(ROLE).put(DATA).number(valueBytes).endLine(), key, valueBytes);
        out.endLine();
    }

    @Override
    boolean readGet(Input in, Request request) {
        while (request.answered < request.keys.length) {
            if (in.nextLine() < 0) {
                return false;
            }
            if (in.bytes[in.at] != '*' || in.bytes[in.at + 1] == '0') {
                readStatus(in, request, MISS, RespDialect.ERROR);
                request.answered++;
            } else if (!readHit(in, request)) {
                return false;
            }
        }
        return true;
    }

    /** The fields come in any order, and all that follows the value has a known length. */
    private boolean readHit(Input in, Request request) {
        int start = in.at;
        in.require(in.take(HIT));
        int shortBytes = USER.length + ROLE.length;
        if (in.end - in.at > shortBytes + DATA.length) {
            shortBytes -= takeShortFields(in);
            in.require(in.take(DATA));
            int next = in.nextLine();
            int length = next < 0 ? 0 : in.length(in.at, next);
            if (next >= 0 && in.end - next >= length + 2 + shortBytes) {
                in.require(readValue(in, request, next, length) && takeShortFields(in) == shortBytes);
                return true;
            }
        }
        in.at = start;
        return false;
    }

    /** Returns the number of bytes that it has passed. */
    private static int takeShortFields(Input in) {
        int start = in.at;
        boolean hasUser = in.take(USER);
        if (in.take(ROLE) && !hasUser) {
            in.take(USER);
        }
        return in.at - start;
    }

    @Override
    boolean readSet(Input in, Request request) {
        return RespDialect.readInteger(in, request);
    }
}
