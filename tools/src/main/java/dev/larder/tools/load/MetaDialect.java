package dev.larder.tools.load;

/** memcached's {@code mg} and {@code ms}. A get of several keys is an {@code mg} for each. */
final class MetaDialect extends Dialect {
    private static final byte[] GET = ascii("mg ");
    private static final byte[] WITH_VALUE = ascii(" v\r\n");
    private static final byte[] SET = ascii("ms ");
    private static final byte[] STORED = ascii("HD\r\n");
    private static final byte[] DELETE = ascii("md ");
    private static final byte[] NOT_FOUND = ascii("NF\r\n");
    private static final byte[] VALUE = ascii("VA ");
    private static final byte[] MISS = ascii("EN\r\n");

    MetaDialect(Items items) {
        super(items);
    }

    @Override
    void writeGet(Output out, int[] keys) {
        for (int key : keys) {
            items.putKey(out.put(GET), key);
            out.put(WITH_VALUE);
        }
    }

    @Override
    void writeSet(Output out, int key, int valueBytes) {
        items.putKey(out.put(SET), key);
        out.put(' ').number(valueBytes);
        if (items.ttlSeconds(key) > 0) {
            out.put(' ').put('T').number(items.ttlSeconds(key));
        }
        items.putValue(out.endLine(), key, valueBytes);
        out.endLine();
    }

    @Override
    boolean readGet(Input in, Request request) {
        while (request.answered < request.keys.length) {
            int next = in.nextLine();
            if (next < 0) {
                return false;
            }
            if (in.startsWith(VALUE)) {
                if (!readValue(in, request, next, in.length(in.at + VALUE.length, next))) {
                    return false;
                }
            } else {
                readStatus(in, request, MISS, SERVER_ERROR);
                request.answered++;
            }
        }
        return true;
    }

    @Override
    boolean readSet(Input in, Request request) {
        return readStatus(in, request, STORED, SERVER_ERROR);
    }

    @Override
    void writeDelete(Output out, int key) {
        items.putKey(out.put(DELETE), key);
        out.endLine();
    }

    @Override
    boolean readDelete(Input in, Request request) {
        return in.take(NOT_FOUND) || readStatus(in, request, STORED, SERVER_ERROR);
    }
}
