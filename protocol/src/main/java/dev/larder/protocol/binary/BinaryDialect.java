package dev.larder.protocol.binary;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Input;
import dev.larder.protocol.Op;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.Versions;
import dev.larder.protocol.WireLimits;
import org.jspecify.annotations.Nullable;

/** memcached's binary protocol. Quiet commands keep silent about success, and quiet gets about misses. */
public final class BinaryDialect implements Dialect {
    public static final byte REQUEST_MAGIC = (byte) 0x80;

    static final String MECHANISM = "PLAIN";

    private static final int REPLY_MAGIC = 0x81;
    private static final long MAX_BODY_BYTES = 0xffffffffL;

    private enum Failure {
        NOT_FOUND(0x01, "Not found"),
        EXISTS(0x02, "Data exists for key."),
        TOO_LARGE(0x03, "Too large."),
        INVALID(0x04, "Invalid arguments"),
        NOT_STORED(0x05, "Not stored."),
        NOT_NUMERIC(0x06, "Non-numeric server-side value for incr or decr"),
        AUTHENTICATION(0x20, "Auth failure."),
        UNKNOWN_COMMAND(0x81, "Unknown command"),
        OUT_OF_MEMORY(0x82, "Out of memory"),
        TEMPORARY(0x86, "Temporary failure");

        final int code;
        final String text;

        Failure(int code, String text) {
            this.code = code;
            this.text = text;
        }
    }

    private final BinaryDecoder decoder;

    /** Without {@code sasl}, its commands are unknown, which is how clients learn that they need not log in. */
    public BinaryDialect(WireLimits limits, boolean sasl) {
        decoder = new BinaryDecoder(limits, sasl);
    }

    @Override
    public boolean decode(Input in, Command command) {
        return decoder.decode(in, command);
    }

    @Override
    public boolean encodeHead(Command command, Result result, Output out) {
        if (command.form == BinaryDecoder.NO_REPLY_FORM) {
            return false;
        }
        Opcode opcode = Opcode.of(command.form);
        if (opcode == null || result.status != Status.OK) {
            fail(opcode, command, result, out);
            return false;
        }
        if (command.op == Op.GET) {
            return hit(opcode, command, result, out);
        }
        if (command.quiet) {
            return false;
        }
        switch (opcode) {
            case INCREMENT, DECREMENT ->
                header(command, 0, 0, 0, Long.BYTES, result.cas, out).putLong(result.number);
            case VERSION -> text(command, 0, Versions.MEMCACHED, out);
            case SASL_LIST -> text(command, 0, MECHANISM, out);
            case SASL_AUTH, SASL_STEP -> text(command, 0, "Authenticated", out);
            default -> {
                result.stats.forEach((name, value) -> header(command, 0, 0, name.length(), value.length(), 0, out)
                        .put(name)
                        .put(value));
                header(command, 0, 0, 0, 0, command.op == Op.STORE ? result.cas : 0, out);
            }
        }
        return false;
    }

    @Override
    public void encodeTail(Command command, Output out) {}

    private static boolean hit(Opcode opcode, Command command, Result result, Output out) {
        int keyLength = opcode.returnsKey() ? command.keyLength : 0;
        long valueLength = result.has(Result.HAS_VALUE) ? result.size : 0;
        if (valueLength + keyLength + Integer.BYTES > MAX_BODY_BYTES) {
            text(command, Failure.TOO_LARGE.code, Failure.TOO_LARGE.text, out);
            return false;
        }
        header(command, 0, Integer.BYTES, keyLength, valueLength, result.cas, out);
        out.putInt(result.flags).put(command.key, 0, keyLength);
        return result.has(Result.HAS_VALUE);
    }

    private static void fail(@Nullable Opcode opcode, Command command, Result result, Output out) {
        boolean miss = command.op == Op.GET && result.status == Status.NOT_FOUND;
        if (miss && command.quiet) {
            return;
        }
        if (miss && opcode != null && opcode.returnsKey()) {
            header(command, Failure.NOT_FOUND.code, 0, command.keyLength, 0, 0, out);
            out.put(command.key, 0, command.keyLength);
            return;
        }
        Failure failure = switch (result.status) {
            case NOT_FOUND -> Failure.NOT_FOUND;
            case EXISTS -> Failure.EXISTS;
            case NOT_STORED ->
                opcode == Opcode.ADD
                        ? Failure.EXISTS
                        : opcode == Opcode.REPLACE ? Failure.NOT_FOUND : Failure.NOT_STORED;
            case TOO_LARGE -> Failure.TOO_LARGE;
            case NOT_NUMERIC -> Failure.NOT_NUMERIC;
            case OUT_OF_MEMORY -> Failure.OUT_OF_MEMORY;
            case CLIENT_ERROR ->
                command.op == Op.FLUSH
                        ? Failure.AUTHENTICATION
                        : command.op == Op.STATS ? Failure.NOT_FOUND : Failure.INVALID;
            case UNAUTHENTICATED, WRONG_PASSWORD, REFUSED -> Failure.AUTHENTICATION;
            case UNKNOWN_COMMAND -> command.op == Op.STATS ? Failure.NOT_FOUND : Failure.UNKNOWN_COMMAND;
            default -> Failure.TEMPORARY;
        };
        boolean explained = !result.message.isEmpty() && (failure == Failure.TEMPORARY || failure == Failure.INVALID);
        text(command, failure.code, explained ? result.message : failure.text, out);
    }

    private static void text(Command command, int status, String text, Output out) {
        header(command, status, 0, 0, text.length(), 0, out).put(text);
    }

    private static Output header(
            Command command, int status, int extras, int keyLength, long valueLength, long cas, Output out) {
        out.put(REPLY_MAGIC)
                .put(command.form)
                .putShort(keyLength)
                .put(extras)
                .put(0)
                .putShort(status);
        return out.putInt((int) (extras + keyLength + valueLength))
                .putInt(command.opaque)
                .putLong(cas);
    }
}
