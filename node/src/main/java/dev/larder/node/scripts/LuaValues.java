package dev.larder.node.scripts;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Decimals;
import dev.larder.protocol.Input;
import dev.larder.protocol.Output;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.redis.Call;
import dev.larder.protocol.redis.CallError;
import dev.larder.protocol.redis.RespWriter;
import dev.larder.protocol.redis.Scores;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Carries values between Lua's stack and RESP, by Redis's rules. Nothing here runs Lua code, or can raise a Lua error. */
@SuppressWarnings("restricted")
final class LuaValues {
    private static final int BOOLEAN = 1;
    private static final int NUMBER = 3;
    private static final int STRING = 4;
    private static final int TABLE = 5;
    private static final int NIL = 0;
    private static final int MAX_DEPTH = 100;
    private static final MemorySegment ALL = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);
    private static final byte[] ERR = {'e', 'r', 'r'};
    private static final byte[] OK = {'o', 'k'};

    private final long state;
    private final MemorySegment scratch = Arena.ofAuto().allocate(16 << 10, Long.BYTES);
    private final Decimals decimals = new Decimals();

    LuaValues(long state) {
        this.state = state;
    }

    void push(byte[] bytes, int offset, int length) {
        if (length <= scratch.byteSize()) {
            MemorySegment.copy(bytes, offset, scratch, ValueLayout.JAVA_BYTE, 0, length);
            LuaApi.pushBytes(state, scratch.address(), length);
            return;
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment copy = arena.allocate(length);
            MemorySegment.copy(bytes, offset, copy, ValueLayout.JAVA_BYTE, 0, length);
            LuaApi.pushBytes(state, copy.address(), length);
        }
    }

    void push(byte[] bytes) {
        push(bytes, 0, bytes.length);
    }

    void pushList(List<byte[]> words) {
        LuaApi.pushTable(state, words.size(), 0);
        for (int i = 0; i < words.size(); i++) {
            push(words.get(i));
            LuaApi.setElement(state, -2, i + 1);
        }
    }

    /** Pushes the next reply, which is in RESP2. */
    void pushReply(Input in) {
        byte kind = in.data[in.position];
        int start = in.position + 1;
        int end = in.indexOf('\n', start, in.limit) - 1;
        in.position = end + 2;
        LuaApi.makeRoom(state, 4);
        long number = kind == '+' || kind == '-' ? 0 : decimals.signed(in.data, start, end);
        if (kind == '+' || kind == '-') {
            LuaApi.pushTable(state, 0, 1);
            push(kind == '+' ? OK : ERR);
            push(in.data, start, end - start);
            LuaApi.setField(state, -3);
        } else if (kind == ':') {
            LuaApi.pushNumber(state, (double) number);
        } else if (number < 0) {
            LuaApi.pushBoolean(state, 0);
        } else if (kind == '$') {
            push(in.data, in.position, (int) number);
            in.position += (int) number + 2;
        } else {
            LuaApi.pushTable(state, (int) number, 0);
            for (int i = 1; i <= number; i++) {
                pushReply(in);
                LuaApi.setElement(state, -2, i);
            }
        }
    }

    /** Appends a string, or a number as text. Returns false for any other value. */
    boolean copyWord(int index, Output out) {
        int type = LuaApi.type(state, index);
        if (type == NUMBER) {
            out.put(Scores.format(LuaApi.toNumber(state, index)));
        } else if (type == STRING) {
            copy(LuaApi.toBytes(state, index, scratch.address()), out);
        }
        return type == NUMBER || type == STRING;
    }

    /** Its length is in the scratch memory. */
    private void copy(long address, Output out) {
        int length = (int) scratch.get(ValueLayout.JAVA_LONG, 0);
        int at = out.reserve(length);
        MemorySegment.copy(ALL, ValueLayout.JAVA_BYTE, address, out.data, at, length);
    }

    /** Null unless it is a string. */
    @Nullable
    String text(int index) {
        if (LuaApi.type(state, index) != STRING) {
            return null;
        }
        var bytes = new Output(64);
        copyWord(index, bytes);
        return new String(bytes.data, 0, bytes.length, ISO_8859_1);
    }

    /** Pops a value, and writes it as the script's reply. */
    void popReply(Call call, int depth) {
        Output out = call.out;
        if (out.length > WireLimits.MAX_REQUEST_BYTES || depth > MAX_DEPTH || LuaApi.makeRoom(state, 4) == 0) {
            throw new CallError(depth > MAX_DEPTH ? "ERR reached lua stack limit" : CallError.TOO_LONG);
        }
        int type = LuaApi.type(state, -1);
        if (type == STRING) {
            long address = LuaApi.toBytes(state, -1, scratch.address());
            copy(address, RespWriter.bulkHeader(scratch.get(ValueLayout.JAVA_LONG, 0), out));
            out.endLine();
        } else if (type == NUMBER) {
            double number = LuaApi.toNumber(state, -1);
            RespWriter.integer(Math.abs(number) < 0x1p63 ? (long) number : Long.MIN_VALUE, out);
        } else if (type == BOOLEAN && LuaApi.toBoolean(state, -1) != 0) {
            RespWriter.integer(1, out);
        } else if (type == TABLE) {
            writeTable(call, depth);
        } else {
            call.writer.nothing(out);
        }
        LuaApi.setTop(state, -2);
    }

    private void writeTable(Call call, int depth) {
        String error = field(ERR);
        String status = error == null ? field(OK) : null;
        if (error != null) {
            RespWriter.error(error, call.out);
        } else if (status != null) {
            RespWriter.simple(status, call.out);
        } else {
            int length = 0;
            while (hasElement(length + 1)) {
                length++;
            }
            RespWriter.array(length, call.out);
            for (int i = 1; i <= length; i++) {
                LuaApi.getElement(state, -1, i);
                popReply(call, depth + 1);
            }
        }
    }

    private boolean hasElement(int place) {
        LuaApi.getElement(state, -1, place);
        boolean has = LuaApi.type(state, -1) != NIL;
        LuaApi.setTop(state, -2);
        return has;
    }

    private @Nullable String field(byte[] name) {
        push(name);
        LuaApi.getField(state, -2);
        String text = text(-1);
        LuaApi.setTop(state, -2);
        return text;
    }
}
