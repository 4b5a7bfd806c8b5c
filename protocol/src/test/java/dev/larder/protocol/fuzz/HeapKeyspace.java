package dev.larder.protocol.fuzz;

import dev.larder.protocol.Result;
import dev.larder.protocol.redis.Call;
import dev.larder.protocol.redis.Keyspace;
import dev.larder.protocol.redis.Members;
import dev.larder.protocol.redis.RespWriter;
import dev.larder.protocol.redis.Scores;
import dev.larder.protocol.redis.ValueType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Consumer;

/** One collection of each type, whatever the key, so that the fuzzer reaches the calls' own reading of their arguments. */
final class HeapKeyspace implements Keyspace {
    private final Map<ValueType, Members> collections = new EnumMap<>(ValueType.class);

    private record Entries(List<Members.Entry> entries, boolean sorted) implements Members {
        @Override
        public int size() {
            return entries.size();
        }

        @Override
        public byte[] get(byte[] member) {
            return entries.stream()
                    .filter(entry -> Arrays.equals(entry.member(), member))
                    .map(Members.Entry::value)
                    .findFirst()
                    .orElse(null);
        }

        @Override
        public boolean put(byte[] member, byte[] value) {
            boolean isNew = !remove(member);
            entries.add(new Members.Entry(member, value));
            entries.sort((one, other) ->
                    sorted ? Scores.compare(one.member(), one.value(), other.member(), other.value()) : 0);
            return isNew;
        }

        @Override
        public boolean remove(byte[] member) {
            return entries.removeIf(entry -> Arrays.equals(entry.member(), member));
        }

        @Override
        public void visit(int from, int to, Visitor visitor) {
            entries.subList(from, to).forEach(entry -> visitor.visit(entry.member(), entry.value()));
        }

        @Override
        public int countWhile(BiPredicate<byte[], byte[]> test) {
            return (int) entries.stream()
                    .takeWhile(entry -> test.test(entry.member(), entry.value()))
                    .count();
        }

        @Override
        public long scan(long cursor, int count, Visitor visitor) {
            visit(0, size(), visitor);
            return 0;
        }
    }

    @Override
    public void read(byte[] key, ValueType type, Consumer<Members> reader) {
        reader.accept(
                collections.computeIfAbsent(type, fresh -> new Entries(new ArrayList<>(), type == ValueType.ZSET)));
    }

    @Override
    public void change(byte[] key, ValueType type, int addedMembers, long addedBytes, Consumer<Members> change) {
        read(key, type, change);
    }

    @Override
    public Keyspace.Item get(byte[] key) {
        return key.length > 1 ? null : new Keyspace.Item(ValueType.STRING, 0, Result.NO_TTL, 1, key);
    }

    @Override
    public void put(byte[] key, Keyspace.Item item) {}

    @Override
    public void delete(byte[] key) {}

    @Override
    public long bytesOf(byte[] key) {
        return key.length > 1 ? -1 : 1;
    }

    @Override
    public void runScript(Call call) {
        RespWriter.integer(call.integer(2), call.out);
    }

    @Override
    public int maxStringBytes(byte[] key) {
        return 1024;
    }
}
