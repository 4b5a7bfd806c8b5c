package dev.larder.node.scripts;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.larder.protocol.Input;
import dev.larder.protocol.Output;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.redis.Call;
import dev.larder.protocol.redis.CallError;
import dev.larder.protocol.redis.RespWriter;
import dev.larder.protocol.redis.ScriptSources;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandles;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The process's one Lua state, made when the first script comes. It runs one script at a time, within a bounded time and memory.
 *
 * <p>Lua raises an error by jumping across the C stack, which must never pass a Java frame. So Java reports failures as values, and the
 * memory limit holds only while Lua's own code runs.
 */
public final class Interpreter {
    /** What a script needs of its node. */
    public interface Server {
        /** Runs one request, whose words end at these places of the array, and writes its reply in RESP2. */
        void call(byte[] words, int[] ends, int count, Output reply);

        long nowMillis();

        double random();
    }

    /** Less than a router waits before it suspects the node. */
    private static final int MAX_MILLIS = 400;

    private static final int MAX_BYTES = 32 << 20;

    /** The state is made anew when its compiled scripts, and what scripts have left, take more than this. */
    private static final int MAX_KEPT_BYTES = 8 << 20;

    /** Filling a block this long takes enough time to look at the clock. */
    private static final int LONG_BLOCK_BYTES = 64 << 10;

    // The requests of sandbox.lua.
    private static final int CALL = 1;
    private static final int SHA1 = 2;
    private static final int IS_LATE = 3;

    // What stays at the bottom of the stack.
    private static final int ENVIRONMENT = 1;
    private static final int RUN = 2;
    private static final int DESCRIBE = 3;
    private static final int SCRIPTS = 4;

    private static final int GC_STOP = 0;
    private static final int GC_RESTART = 1;
    private static final int GC_COLLECT = 2;
    private static final int OUT_OF_MEMORY = 4;
    private static final byte BYTECODE_MARK = 27;

    private static @Nullable Interpreter shared;

    private final long allocator = NativeLua.callback(MethodHandles.lookup(), "allocate", "JJJJJ");
    private final long host = NativeLua.callback(MethodHandles.lookup(), "serve", "IJ");

    /** Each compiled script's place in its table, by SHA-1. */
    private final Map<String, Integer> compiled = new HashMap<>();

    private final Output words = new Output(1 << 10);
    private final Output reply = new Output(1 << 10);
    private int[] ends = new int[16];
    private long state;
    private LuaValues values = new LuaValues(0);
    private long usedBytes;
    private long limitBytes = Long.MAX_VALUE;
    private @Nullable Server server;
    private long endMillis;
    private boolean late;

    private Interpreter() {}

    public static synchronized Interpreter shared() {
        if (shared == null) {
            NativeLua.load();
            shared = new Interpreter();
        }
        return shared;
    }

    private void open() {
        compiled.clear();
        state = LuaApi.newState(allocator, 0);
        values = new LuaValues(state);
        LuaApi.openLibraries(state);
        loadOwn("sandbox");
        LuaApi.pushFunction(state, host, 0);
        for (String library : List.of("cjson", "cmsgpack", "bit")) {
            loadOwn(library);
            callOwn(0, 1);
        }
        callOwn(4, 3);
        LuaApi.pushTable(state, 0, 0);
    }

    private void loadOwn(String name) {
        try (InputStream source = requireNonNull(Interpreter.class.getResourceAsStream(name + ".lua"))) {
            check(load(source.readAllBytes(), "=" + name));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void callOwn(int arguments, int results) {
        check(LuaApi.call(state, arguments, results, 0));
    }

    private void check(int status) {
        if (status != 0) {
            throw new IllegalStateException(values.text(-1));
        }
    }

    /** Lua 5.1's parser does not keep the name from being collected. */
    private int load(byte[] source, String name) {
        LuaApi.collect(state, GC_STOP, 0);
        try (Arena arena = Arena.ofConfined()) {
            return LuaApi.load(
                    state,
                    arena.allocateFrom(ValueLayout.JAVA_BYTE, source).address(),
                    source.length,
                    arena.allocateFrom(name).address());
        } finally {
            LuaApi.collect(state, GC_RESTART, 0);
        }
    }

    /** Returns the script's place in its table. Throws a {@link CallError} if it is not valid Lua. */
    public synchronized int compile(String sha, byte[] source) {
        if (usedBytes > MAX_KEPT_BYTES) {
            collect();
        }
        if (state == 0) {
            open();
        }
        Integer known = compiled.get(sha);
        if (known != null) {
            return known;
        }
        try {
            // Lua trusts bytecode, with which a script could read and write any memory.
            boolean isText = source.length == 0 || source[0] != BYTECODE_MARK;
            if (!isText || load(source, "@user_script") != 0) {
                throw new CallError(
                        "ERR Error compiling script (new function): " + (isText ? values.text(-1) : "it is not text"));
            }
            LuaApi.pushValue(state, ENVIRONMENT);
            LuaApi.setEnvironment(state, -2);
            LuaApi.setElement(state, SCRIPTS, compiled.size() + 1);
            compiled.put(sha, compiled.size() + 1);
            return compiled.size();
        } finally {
            LuaApi.setTop(state, SCRIPTS);
        }
    }

    private void collect() {
        LuaApi.collect(state, GC_COLLECT, 0);
        if (usedBytes > MAX_KEPT_BYTES / 2) {
            LuaApi.close(state);
            state = 0;
        }
    }

    /** The call's words from the fourth on are so many keys, and then the arguments. */
    public synchronized void run(String sha, byte[] source, int keys, Call call, Server node) {
        int script = compile(sha, source);
        LuaApi.pushValue(state, RUN);
        LuaApi.getElement(state, SCRIPTS, script);
        values.pushList(call.words.subList(3, 3 + keys));
        values.pushList(call.words.subList(3 + keys, call.words.size()));
        server = node;
        endMillis = node.nowMillis() + MAX_MILLIS;
        late = false;
        limitBytes = usedBytes + MAX_BYTES;
        int status = LuaApi.call(state, 3, 1, DESCRIBE);
        limitBytes = Long.MAX_VALUE;
        server = null;
        LuaApi.setHook(state, 0, 0, 0);
        try {
            if (status != 0) {
                throw new CallError(describe(status, sha));
            }
            values.popReply(call, 0);
        } finally {
            LuaApi.setTop(state, SCRIPTS);
            if (usedBytes > MAX_KEPT_BYTES) {
                collect();
            }
        }
    }

    private String describe(int status, String sha) {
        if (late || status == OUT_OF_MEMORY) {
            return "ERR the script was stopped, because it "
                    + (late ? "ran for " + MAX_MILLIS + " ms" : "needed more than " + (MAX_BYTES >> 20) + " MiB")
                    + "; what it has written stays. script: " + sha;
        }
        String[] lineAndError = String.valueOf(values.text(-1)).split(" ", 2);
        return lineAndError[0].matches("\\d+")
                ? lineAndError[1] + " script: " + sha + ", on @user_script:" + lineAndError[0] + "."
                : "ERR " + String.join(" ", lineAndError) + " script: " + sha;
    }

    private boolean isLate() {
        late |= server != null && server.nowMillis() > endMillis;
        return late;
    }

    @SuppressWarnings("unused") // Lua calls it.
    private static long allocate(long data, long block, long oldBytes, long newBytes) {
        Interpreter self = requireNonNull(shared);
        if (newBytes == 0) {
            LuaApi.free(block);
            self.usedBytes -= oldBytes;
            return 0;
        }
        boolean isLimited = newBytes > oldBytes && self.limitBytes != Long.MAX_VALUE;
        if (isLimited
                && (newBytes - oldBytes > self.limitBytes - self.usedBytes
                        || (newBytes > LONG_BLOCK_BYTES && self.isLate()))) {
            return 0;
        }
        long resized = LuaApi.resize(block, newBytes);
        self.usedBytes += resized == 0 ? 0 : newBytes - oldBytes;
        return resized;
    }

    /** Returns the number of results that it has pushed. */
    @SuppressWarnings("unused") // Lua calls it.
    private static int serve(long state) {
        Interpreter self = requireNonNull(shared);
        long limit = self.limitBytes;
        self.limitBytes = Long.MAX_VALUE;
        try {
            return self.answer((int) LuaApi.toNumber(state, 1), requireNonNull(self.server));
        } catch (RuntimeException | Error e) {
            LoggerFactory.getLogger(Interpreter.class).error("a script's command failed", e);
            self.reply.clear();
            RespWriter.error("ERR the command failed inside the node; see its log", self.reply);
            return self.pushReply();
        } finally {
            self.limitBytes = limit;
        }
    }

    private int answer(int request, Server node) {
        words.clear();
        reply.clear();
        switch (request) {
            case CALL -> {
                return call(node);
            }
            case SHA1 -> {
                values.copyWord(2, words);
                values.push(ScriptSources.sha1(words.toArray()).getBytes(ISO_8859_1));
            }
            case IS_LATE -> LuaApi.pushBoolean(state, isLate() ? 1 : 0);
            default -> LuaApi.pushNumber(state, node.random());
        }
        return 1;
    }

    private int call(Server node) {
        int count = LuaApi.top(state) - 1;
        ends = ends.length < count ? new int[count] : ends;
        String objection = usedBytes > MAX_KEPT_BYTES + 2L * MAX_BYTES ? "the script has too much memory" : null;
        for (int i = 0; i < count && objection == null; i++) {
            objection = !values.copyWord(i + 2, words)
                    ? "Lua redis lib command arguments must be strings or integers"
                    : words.length > WireLimits.MAX_REQUEST_BYTES ? "the command is too long" : null;
            ends[i] = words.length;
        }
        if (objection == null) {
            node.call(words.data, ends, count, reply);
        } else {
            RespWriter.error("ERR " + objection, reply);
        }
        return pushReply();
    }

    /** Pushes the reply, and whether it is an error. */
    private int pushReply() {
        Input in = Input.of(reply.data);
        in.limit = reply.length;
        values.pushReply(in);
        LuaApi.pushBoolean(state, reply.data[0] == '-' ? 1 : 0);
        return 2;
    }
}
