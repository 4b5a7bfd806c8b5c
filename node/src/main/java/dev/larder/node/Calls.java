package dev.larder.node;

import dev.larder.net.server.Exchange;
import dev.larder.net.stats.Counter;
import dev.larder.node.collections.StoredCollections;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.redis.Call;
import dev.larder.protocol.redis.CallError;
import dev.larder.protocol.redis.CallWords;
import dev.larder.protocol.redis.Databases;
import dev.larder.protocol.redis.Keyspace;
import dev.larder.protocol.redis.Members;
import dev.larder.protocol.redis.RespWriter;
import dev.larder.protocol.redis.ValueType;
import dev.larder.protocol.resp.RespVerb;
import dev.larder.store.Cursor;
import dev.larder.store.NewValue;
import dev.larder.store.Store;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Runs {@linkplain Call calls} on the store. One on a single collection is a step under that key's lock, and any other opens a {@link Section}. */
final class Calls implements Keyspace {
    /** The fences have refused the command, and its result says why. */
    private static final class Refused extends RuntimeException {
        private static final long serialVersionUID = 1;

        Refused() {
            super(null, null, false, false);
        }
    }

    /** Work on an open key. It returns false if there was no room. */
    private interface Work {
        boolean apply(boolean found);
    }

    private final Store store;
    private final Items items;
    private final Cursor cursor;
    private final Section section;
    private final StoredCollections collections;
    private final ScriptCalls scripts;
    private final WireLimits limits;
    private final RandomGenerator random;

    /** For a client's call, and for one that its script makes. */
    private final Output[] replies = {new Output(1 << 10), new Output(1 << 10)};

    private final ArrayDeque<Exchange> running = new ArrayDeque<>();

    Calls(Store store, Items items, Section section, ScriptCalls scripts, WireLimits limits, RandomGenerator random) {
        this.store = store;
        this.items = items;
        this.section = section;
        this.scripts = scripts;
        this.limits = limits;
        this.random = random;
        cursor = items.cursor;
        collections = new StoredCollections(store, cursor, random);
    }

    /** It may leave the section open. */
    void execute(Exchange exchange) {
        Command command = exchange.command;
        Result result = exchange.result;
        RespVerb verb = RespVerb.ofCall(command);
        Output out = replies[running.size()];
        out.clear();
        running.push(exchange);
        try {
            if (command.spansKeys()) {
                openSection();
            }
            var call = new Call(
                    CallWords.split(command.value),
                    (int) command.number & (Databases.COUNT - 1),
                    command.flags,
                    out,
                    this,
                    random);
            if (verb == null || !verb.run(call)) {
                result.fail(Status.UNKNOWN_COMMAND, "");
                return;
            }
        } catch (CallError error) {
            out.clear();
            RespWriter.error(error.line(), out);
        } catch (Refused refused) {
            return;
        } finally {
            running.pop();
        }
        result.value.view(out.data, 0, out.length - 2);
        result.size = result.value.length;
        result.marks = Result.HAS_VALUE;
    }

    private void openSection() {
        Exchange exchange = running.element();
        if (!section.isOpen() && !section.open(exchange.command, exchange.result)) {
            throw new Refused();
        }
    }

    private void withKey(byte[] key, boolean writes, Work work) {
        Exchange exchange = running.element();
        Command command = exchange.command;
        if (key.length > Store.MAX_KEY_BYTES || (writes && !command.writes())) {
            throw new CallError("ERR malformed call");
        }
        boolean alone = !section.isOpen();
        long hash = alone ? store.hash(key, key.length) : section.touch(key, key.length, writes);
        do {
            boolean found = cursor.open(key, key.length, hash, items.now());
            try (cursor) {
                if (alone && items.refuses(command, exchange.result)) {
                    throw new Refused();
                }
                if (work.apply(found)) {
                    return;
                }
            }
        } while (cursor.makeRoom());
        items.counters.count(Counter.STORE_NO_MEMORY);
        throw new CallError(CallError.OUT_OF_MEMORY);
    }

    @Override
    public void read(byte[] key, ValueType type, Consumer<Members> reader) {
        items.counters.count(Counter.CMD_GET);
        withKey(key, false, found -> {
            items.counters.count(found ? Counter.GET_HITS : Counter.GET_MISSES);
            reader.accept(collections.read(found, type));
            if (found) {
                cursor.markRead();
            }
            return true;
        });
    }

    @Override
    public void change(byte[] key, ValueType type, int addedMembers, long addedBytes, Consumer<Members> change) {
        items.counters.count(Counter.CMD_SET);
        withKey(key, true, found -> collections.change(found, type, addedMembers, addedBytes, change));
    }

    @Override
    public Keyspace.@Nullable Item get(byte[] key) {
        openSection();
        var item = new ArrayList<Keyspace.Item>(1);
        withKey(key, false, found -> !found || item.add(copyOpenItem()));
        return item.isEmpty() ? null : item.getFirst();
    }

    private Keyspace.Item copyOpenItem() {
        if (cursor.valueLength() > WireLimits.MAX_REQUEST_BYTES - (1 << 10)) {
            throw new CallError(CallError.TOO_LONG);
        }
        byte[] value = new byte[(int) cursor.valueLength()];
        cursor.copyValue(value, 0);
        return new Keyspace.Item(
                ValueType.of(cursor.isCollection(), cursor.flags()),
                cursor.flags(),
                items.ttlMillis(cursor.deadline()),
                cursor.cas(),
                value);
    }

    @Override
    public void put(byte[] key, Keyspace.Item item) {
        openSection();
        items.counters.count(Counter.CMD_SET);
        long deadline =
                item.ttlMillis() == Result.NO_TTL ? Store.NEVER : items.deadline(Expiry.inMillis(item.ttlMillis()));
        try (NewValue value = cursor.prepare(item.value(), 0, item.value().length, items.now())) {
            if (value == null) {
                throw new CallError(CallError.OUT_OF_MEMORY);
            }
            withKey(key, true, _ -> {
                boolean stored = cursor.put(value, item.flags(), deadline);
                if (stored && item.type() != ValueType.STRING) {
                    cursor.markCollection();
                }
                return stored;
            });
        }
    }

    @Override
    public void delete(byte[] key) {
        openSection();
        withKey(key, true, found -> {
            if (found) {
                cursor.remove();
            }
            return true;
        });
    }

    @Override
    public long bytesOf(byte[] key) {
        openSection();
        long[] bytes = {-1};
        withKey(key, false, found -> {
            bytes[0] = found ? cursor.bytesTaken() : -1;
            return true;
        });
        return bytes[0];
    }

    @Override
    public void runScript(Call call) {
        openSection();
        scripts.run(call, running.element().command);
    }

    @Override
    public int maxStringBytes(byte[] key) {
        return limits.maxValueBytes(key.length, 0);
    }
}
