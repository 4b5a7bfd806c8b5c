package dev.larder.protocol.redis;

import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;

/** The commands that read or replace keys whole. */
public final class WholeKeys {
    public static final String NO_SUCH_KEY = "no such key";

    private WholeKeys() {}

    /** RENAME and RENAMENX. */
    public static void rename(Call call) {
        boolean replaces = call.is(0, "rename");
        Keyspace.Item item = source(call);
        boolean moves = replaces ? !Arrays.equals(call.word(1), call.word(2)) : call.keyspace.bytesOf(call.key(2)) < 0;
        if (moves) {
            call.keyspace.put(call.key(2), item);
            call.keyspace.delete(call.key(1));
        }
        if (replaces) {
            call.ok();
        } else {
            call.reply(moves);
        }
    }

    private static Keyspace.Item source(Call call) {
        Keyspace.Item item = call.keyspace.get(call.key(1));
        if (item == null) {
            throw CallError.of(NO_SUCH_KEY);
        }
        return item;
    }

    /**
     * The first half of a rename between nodes. The reply is the item's CAS token (8 bytes), type (4), flags (4) and TTL (8), and then its
     * value.
     */
    public static void export(Call call) {
        Keyspace.Item item = source(call);
        call.reply(new Output(item.value().length + 24)
                .putLong(item.cas())
                .putInt(item.type().code)
                .putInt(item.flags())
                .putLong(item.ttlMillis())
                .put(item.value())
                .toArray());
    }

    /** The second half. Its arguments are the new key, the verb of the rename, and what the first half gave. It replies as that verb does. */
    public static void adopt(Call call) {
        ByteBuffer exported = ByteBuffer.wrap(call.word(3));
        Call.requireSyntax(exported.remaining() >= 24);
        long cas = exported.getLong();
        int code = exported.getInt();
        var item = new Keyspace.Item(
                ValueType.of(code != 0, code),
                exported.getInt(),
                exported.getLong(),
                cas,
                Arrays.copyOfRange(call.word(3), exported.position(), exported.limit()));
        boolean moves = call.is(2, "rename") || call.keyspace.bytesOf(call.key(1)) < 0;
        if (moves) {
            call.keyspace.put(call.key(1), item);
        }
        if (call.is(2, "rename")) {
            call.ok();
        } else {
            call.reply(moves);
        }
    }

    public static void setAllIfAbsent(Call call) {
        boolean absent = true;
        for (int i = 1; i < call.count(); i += 2) {
            requireFit(call, i, call.word(i + 1).length);
            absent &= call.keyspace.bytesOf(call.key(i)) < 0;
        }
        for (int i = 1; absent && i < call.count(); i += 2) {
            call.keyspace.put(call.key(i), string(call.word(i + 1)));
        }
        call.reply(absent);
    }

    private static Keyspace.Item string(byte[] value) {
        return new Keyspace.Item(ValueType.STRING, 0, Result.NO_TTL, 0, value);
    }

    private static void requireFit(Call call, int keyIndex, long length) {
        if (length > call.keyspace.maxStringBytes(call.key(keyIndex))) {
            throw new CallError(CallError.TOO_LARGE);
        }
    }

    public static void setRange(Call call) {
        long offset = call.integer(2);
        byte[] part = call.word(3);
        Call.require(offset >= 0, "offset is out of range");
        Keyspace.Item old = Objects.requireNonNullElse(call.keyspace.get(call.key(1)), string(new byte[0]));
        if (old.type() != ValueType.STRING) {
            throw new CallError(CallError.WRONG_TYPE);
        }
        byte[] value = old.value();
        if (part.length > 0) {
            requireFit(call, 1, Math.min(offset, Integer.MAX_VALUE) + part.length);
            value = Arrays.copyOf(value, Math.max(value.length, (int) offset + part.length));
            System.arraycopy(part, 0, value, (int) offset, part.length);
            call.keyspace.put(call.key(1), new Keyspace.Item(ValueType.STRING, old.flags(), old.ttlMillis(), 0, value));
        }
        call.reply(value.length);
    }

    public static void memoryUsage(Call call) {
        Call.require(call.is(1, "usage"), "unknown subcommand '" + call.text(1) + "'. Larder has MEMORY USAGE.");
        Call.require(call.count() > 2, "wrong number of arguments for 'memory|usage' command");
        Call.requireSyntax(call.count() == 3 || (call.count() == 5 && call.is(3, "samples") && call.integer(4) >= 0));
        long bytes = call.keyspace.bytesOf(call.key(2));
        if (bytes < 0) {
            call.writer.nothing(call.out);
        } else {
            call.reply(bytes);
        }
    }
}
