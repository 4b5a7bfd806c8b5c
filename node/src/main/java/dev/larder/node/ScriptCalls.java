package dev.larder.node;

import dev.larder.net.runtime.Clock;
import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.net.server.Front;
import dev.larder.node.scripts.Interpreter;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.redis.Call;
import dev.larder.protocol.redis.CallError;
import dev.larder.protocol.redis.ScriptSources;
import dev.larder.protocol.resp.ScriptRequests;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Runs one event loop's scripts, and the commands that they call, in its open {@link Section}. */
final class ScriptCalls implements Interpreter.Server {
    private final ScriptSources sources;
    private final Section section;
    private final ScriptRequests requests;
    private final Clock clock;
    private final RandomGenerator random;
    private final Exchange inner = new Exchange(_ -> {});

    /** Null if the script may touch any key, as on a node that has no router. */
    private @Nullable Set<ByteBuffer> declared;

    private boolean readOnly;

    ScriptCalls(ScriptSources sources, Section section, Front front, Loop loop) {
        this.sources = sources;
        this.section = section;
        clock = loop.clock;
        random = loop.random;
        requests = new ScriptRequests(clock::unixMillis, front.commandCounts);
    }

    /** Runs a command of {@link Op#SCRIPT}. */
    void manage(Command command, Result result) {
        switch (command.mode) {
            case READ ->
                result.stats = sources.find(List.of(command.value.toString().split(" ", -1)));
            case TAKE -> sources.clear();
            default -> {
                byte[] source = command.value.toArray();
                try {
                    Interpreter.shared().compile(ScriptSources.sha1(source), source);
                    sources.add(source);
                } catch (CallError error) {
                    result.fail(Status.CLIENT_ERROR, error.line().replaceFirst("^ERR ", ""));
                }
            }
        }
    }

    void run(Call call, Command command) {
        long keys = call.integer(2);
        if (keys < 0 || keys > call.words.size() - 3) {
            throw new CallError(
                    "ERR Number of keys can't be " + (keys < 0 ? "negative" : "greater than number of args"));
        }
        boolean bySha =
                call.words.getFirst().length > "eval".length() && call.text(0).regionMatches(true, 4, "sha", 0, 3);
        byte[] source = bySha ? sources.get(call.text(1)) : call.words.get(1);
        if (source == null) {
            throw new CallError(ScriptSources.UNKNOWN);
        }
        String sha = bySha ? call.text(1).toLowerCase(Locale.ROOT) : ScriptSources.sha1(source);
        if (!bySha && sources.get(sha) == null) {
            Interpreter.shared().compile(sha, source);
            sources.add(source);
        }
        readOnly = !command.writes();
        declared = command.connection == 0
                ? null
                : command.keys().stream().map(ByteBuffer::wrap).collect(Collectors.toSet());
        requests.select(call.database);
        Interpreter.shared().run(sha, source, (int) keys, call, this);
    }

    @Override
    public long nowMillis() {
        return clock.nowMillis();
    }

    @Override
    public double random() {
        return random.nextDouble();
    }

    @Override
    public void call(byte[] words, int[] ends, int count, Output reply) {
        requests.clear();
        for (int i = 0, start = 0; i < count; start = ends[i++]) {
            requests.add(start, ends[i] - start);
        }
        requests.run(words, inner.command, this::runInner, reply);
    }

    private Result runInner() {
        Command command = inner.command;
        inner.result.reset();
        if (readOnly && command.changesItems()) {
            inner.result.fail(Status.CLIENT_ERROR, "Write commands are not allowed from read-only scripts.");
        } else if (declared != null
                && command.op != Op.ANSWER
                && !(command.op.hasKey()
                        && declared.containsAll(
                                command.keys().stream().map(ByteBuffer::wrap).toList()))) {
            inner.result.fail(
                    Status.CLIENT_ERROR,
                    "through a router, a script may touch only the keys that are declared in KEYS");
        } else {
            section.run(inner);
        }
        return inner.result;
    }
}
