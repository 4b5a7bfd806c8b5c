package dev.larder.tools.load;

import static java.nio.charset.StandardCharsets.US_ASCII;

/**
 * One protocol's gets and sets. They share no code with the servers' codecs, so that a mistake in those shows here.
 *
 * <p>A reading method consumes what it can, and returns whether the reply is complete. It throws {@link BenchFailure}
 * at a reply that the request cannot have.
 */
abstract sealed class Dialect permits TextDialect, MetaDialect, BinaryDialect, RespDialect, HashDialect, ScriptDialect {
    static final byte[] SERVER_ERROR = ascii("SERVER_ERROR");

    private static final byte[] DEL = ascii("*2\r\n$3\r\nDEL\r\n");

    final Items items;

    Dialect(Items items) {
        this.items = items;
    }

    abstract void writeGet(Output out, int[] keys);

    abstract void writeSet(Output out, int key, int valueBytes);

    abstract boolean readGet(Input in, Request request);

    abstract boolean readSet(Input in, Request request);

    /** Redis's, unless a dialect has its own. */
    void writeDelete(Output out, int key) {
        RespDialect.writeKey(items, out.put(DEL), key);
    }

    boolean readDelete(Input in, Request request) {
        return RespDialect.readInteger(in, request);
    }

    static byte[] ascii(String text) {
        return text.getBytes(US_ASCII);
    }

    /** Reads one line, which is either the success or an error. */
    static boolean readStatus(Input in, Request request, byte[] success, byte[] error) {
        if (in.take(success)) {
            return true;
        }
        int next = in.nextLine();
        if (next >= 0) {
            readError(in, request, error, next);
        }
        return next >= 0;
    }

    static void readError(Input in, Request request, byte[] error, int nextLine) {
        in.require(in.startsWith(error));
        request.error = Input.printable(in.bytes, in.at, nextLine);
        in.at = nextLine;
    }

    /** Passes a value and its line end, if they have arrived. */
    final boolean readValue(Input in, Request request, int from, int length) {
        if (in.end - from < length + 2) {
            return false;
        }
        hit(in, request, from, length);
        in.require(in.bytes[from + length] == '\r' && in.bytes[from + length + 1] == '\n');
        in.at = from + length + 2;
        return true;
    }

    final void hit(Input in, Request request, int from, int length) {
        int key = request.keys[request.answered++];
        if (!items.isValue(key, in.bytes, from, length)) {
            throw new BenchFailure("gave a wrong value for " + items.name(key)
                    + "; if another program stores these keys, change --key-prefix or pass --no-verify");
        }
        request.hits++;
    }
}
