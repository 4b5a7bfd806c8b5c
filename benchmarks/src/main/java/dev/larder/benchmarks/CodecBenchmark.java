package dev.larder.benchmarks;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Input;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.binary.BinaryDialect;
import dev.larder.protocol.resp.CommandCounts;
import dev.larder.protocol.resp.RespDialect;
import dev.larder.protocol.text.TextDialect;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Reading one request and wording its reply, in each protocol. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 5, time = 1)
public class CodecBenchmark {
    private static final WireLimits LIMITS = new WireLimits(1 << 20);
    private static final String KEY = "user:1234567:bio";
    private static final String VALUE = "v".repeat(64);

    @Param({"text", "meta", "binary", "resp"})
    public String protocol = "text";

    private final Command command = new Command();
    private final Result hit = new Result();
    private final Result stored = new Result();
    private final Output out = new Output(1 << 10);
    private Dialect dialect = new TextDialect(LIMITS);
    private Input get = new Input();
    private Input set = new Input();

    @Setup
    public void wordRequests() {
        hit.value.view(VALUE.getBytes(ISO_8859_1));
        hit.size = VALUE.length();
        hit.marks = Result.HAS_VALUE;
        switch (protocol) {
            case "text" ->
                use(new TextDialect(LIMITS), "get " + KEY + "\r\n", "set " + KEY + " 0 0 64\r\n" + VALUE + "\r\n");
            case "meta" ->
                use(new TextDialect(LIMITS), "mg " + KEY + " v f\r\n", "ms " + KEY + " 64 T60\r\n" + VALUE + "\r\n");
            case "binary" -> use(new BinaryDialect(LIMITS, false), packet(0, 0, ""), packet(1, 8, VALUE));
            default ->
                use(
                        new RespDialect(LIMITS, 1, System::currentTimeMillis, new CommandCounts()),
                        array("GET", KEY),
                        array("SET", KEY, VALUE));
        }
    }

    private void use(Dialect chosen, String read, String write) {
        dialect = chosen;
        get = Input.of(read.getBytes(ISO_8859_1));
        set = Input.of(write.getBytes(ISO_8859_1));
    }

    private static String packet(int opcode, int extraBytes, String value) {
        var head = new Output(32)
                .put(0x80)
                .put(opcode)
                .putShort(KEY.length())
                .put(extraBytes)
                .put(0)
                .putShort(0);
        head.putInt(extraBytes + KEY.length() + value.length()).putInt(0).putLong(0);
        return new String(head.toArray(), ISO_8859_1) + "\0".repeat(extraBytes) + KEY + value;
    }

    private static String array(String... words) {
        return Stream.of(words)
                .map(word -> "$" + word.length() + "\r\n" + word + "\r\n")
                .collect(Collectors.joining("", "*" + words.length + "\r\n", ""));
    }

    private int serve(Input in, Result result) {
        in.position = 0;
        command.reset();
        if (!dialect.decode(in, command) || !command.op.hasKey()) {
            throw new IllegalStateException("the request was not understood");
        }
        out.clear();
        dialect.encode(command, result, out);
        return out.length;
    }

    @Benchmark
    public int get() {
        return serve(get, hit);
    }

    @Benchmark
    public int set() {
        return serve(set, stored);
    }
}
