package dev.larder.tools.load;

/** memcached's {@code get} and {@code set}. */
final class TextDialect extends Dialect {
    private static final byte[] GET = ascii("get");
    private static final byte[] SET = ascii("set ");
    private static final byte[] NO_FLAGS = ascii(" 0 ");
    private static final byte[] STORED = ascii("STORED\r\n");
    private static final byte[] DELETE = ascii("delete ");
    private static final byte[] DELETED = ascii("DELETED\r\n");
    private static final byte[] NOT_FOUND = ascii("NOT_FOUND\r\n");
    private static final byte[] VALUE = ascii("VALUE ");
    private static final byte[] END = ascii("END\r\n");

    private final Output expected = new Output();

    TextDialect(Items items) {
        super(items);
    }

    @Override
    void writeGet(Output out, int[] keys) {
        out.put(GET);
        for (int key : keys) {
            items.putKey(out.put(' '), key);
        }
        out.endLine();
    }

    @Override
    void writeSet(Output out, int key, int valueBytes) {
        items.putKey(out.put(SET), key);
        items.putValue(
                out.put(NO_FLAGS)
                        .number(items.ttlSeconds(key))
                        .put(' ')
                        .number(valueBytes)
                        .endLine(),
                key,
                valueBytes);
        out.endLine();
    }

    @Override
    boolean readGet(Input in, Request request) {
        while (!in.take(END)) {
            int next = in.nextLine();
            if (next < 0) {
                return false;
            }
            if (!in.startsWith(VALUE)) {
                readError(in, request, SERVER_ERROR, next);
                return true;
            }
            skipMisses(in, request);
            int digits = next - 2;
            while (in.bytes[digits - 1] != ' ') {
                digits--;
            }
            if (!readValue(in, request, next, in.length(digits, next))) {
                return false;
            }
        }
        return true;
    }

    /** Values come in the order of their keys, and a miss leaves no line. */
    private void skipMisses(Input in, Request request) {
        for (; ; request.answered++) {
            in.require(request.answered < request.keys.length);
            expected.length = 0;
            items.putKey(expected, request.keys[request.answered]);
            expected.put(' ');
            if (in.holds(in.at + VALUE.length, expected.bytes, expected.length)) {
                return;
            }
        }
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
        return in.take(NOT_FOUND) || readStatus(in, request, DELETED, SERVER_ERROR);
    }
}
