package dev.larder.tools.load;

/** Redis's {@code HSET} and {@code HGETALL}, on hashes of two short fields and one that holds the value. Several keys are read in one pipeline. */
final class HashDialect extends Dialect {
    private static final String FIELDS = "$4\r\nuser\r\n$5\r\n10042\r\n$4\r\nrole\r\n$6\r\nmember\r\n$4\r\ndata\r\n$";
    private static final byte[] GET = ascii("*2\r\n$7\r\nHGETALL\r\n");
    private static final byte[] SET = ascii("*8\r\n$4\r\nHSET\r\n");
    private static final byte[] BEFORE_LENGTH = ascii(FIELDS);
    private static final byte[] HIT = ascii("*6\r\n" + FIELDS);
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
        items.putValue(out.put(BEFORE_LENGTH).number(valueBytes).endLine(), key, valueBytes);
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

    private boolean readHit(Input in, Request request) {
        int start = in.at;
        if (in.end - start <= HIT.length) {
            return false;
        }
        in.require(in.take(HIT));
        int next = in.nextLine();
        boolean whole = next >= 0 && readValue(in, request, next, in.length(in.at, next));
        in.at = whole ? in.at : start;
        return whole;
    }

    @Override
    boolean readSet(Input in, Request request) {
        return RespDialect.readInteger(in, request);
    }
}
