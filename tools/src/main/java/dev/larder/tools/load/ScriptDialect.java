package dev.larder.tools.load;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** A rate limiter that counts each key's requests in a window of a minute. A write sends the script, and so loads it. A read names it by its SHA-1. */
final class ScriptDialect extends Dialect {
    private static final String SCRIPT =
            "local count = redis.call('INCR', KEYS[1]) if count == 1 then redis.call('EXPIRE', KEYS[1], ARGV[1]) end"
                    + " return count <= tonumber(ARGV[2]) and 1 or 0";
    private static final byte[] EVAL = start("EVAL", SCRIPT);
    private static final byte[] EVALSHA = start("EVALSHA", sha1(SCRIPT));
    private static final byte[] WINDOW_AND_LIMIT = ascii("$2\r\n60\r\n$3\r\n100\r\n");

    ScriptDialect(Items items) {
        super(items);
    }

    private static byte[] start(String verb, String script) {
        return ascii("*6\r\n$" + verb.length() + "\r\n" + verb + "\r\n$" + script.length() + "\r\n" + script
                + "\r\n$1\r\n1\r\n");
    }

    private static String sha1(String text) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-1").digest(ascii(text)));
        } catch (NoSuchAlgorithmException e) {
            throw new AssertionError("every Java has SHA-1", e);
        }
    }

    @Override
    void writeGet(Output out, int[] keys) {
        for (int key : keys) {
            write(out.put(EVALSHA), key);
        }
    }

    @Override
    void writeSet(Output out, int key, int valueBytes) {
        write(out.put(EVAL), key);
    }

    private void write(Output out, int key) {
        RespDialect.writeKey(items, out, key);
        out.put(WINDOW_AND_LIMIT);
    }

    @Override
    boolean readGet(Input in, Request request) {
        while (request.answered < request.keys.length && RespDialect.readInteger(in, request)) {
            request.answered++;
            request.hits += request.error == null ? 1 : 0;
        }
        return request.answered == request.keys.length;
    }

    @Override
    boolean readSet(Input in, Request request) {
        return RespDialect.readInteger(in, request);
    }
}
