package dev.larder.protocol.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Decimals;
import dev.larder.protocol.Output;
import dev.larder.protocol.Rewrite;
import dev.larder.protocol.WireLimits;
import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** One of Redis's commands as a node runs it: its words, its keys and its reply. Words are counted from the verb, which is 0. */
public final class Call {
    /** Runs a call whose arity has been checked, and writes its one reply. */
    public interface Handler {
        void run(Call call);
    }

    public final List<byte[]> words;
    public final int database;
    public final RespWriter writer = new RespWriter();
    public final Output out;
    final Keyspace keyspace;
    final RandomGenerator random;

    /** {@code out} must be empty. */
    public Call(List<byte[]> words, int database, int version, Output out, Keyspace keyspace, RandomGenerator random) {
        this.words = words;
        this.database = database;
        this.out = out;
        this.keyspace = keyspace;
        this.random = random;
        writer.version = version;
    }

    public void runScript() {
        keyspace.runScript(this);
    }

    int count() {
        return words.size();
    }

    byte[] word(int index) {
        return words.get(index);
    }

    public String text(int index) {
        return new String(words.get(index), ISO_8859_1);
    }

    /** Compares with a word of lower-case letters, in either case. */
    boolean is(int index, String wanted) {
        return index < count()
                && word(index).length == wanted.length()
                && text(index).equalsIgnoreCase(wanted);
    }

    public byte[] key(int index) {
        return Databases.stored(database, word(index));
    }

    public long integer(int index) {
        return integer(index, Rewrite.NOT_AN_INTEGER);
    }

    long integer(int index, String ifNot) {
        var decimals = new Decimals();
        long number = decimals.canonical(word(index), 0, word(index).length);
        require(!decimals.failed, ifNot);
        return number;
    }

    /** A count of members, which may be 0. */
    int amount(int index) {
        String ifNot = "value is out of range, must be positive";
        long amount = integer(index, ifNot);
        require(amount >= 0, ifNot);
        return (int) Math.min(amount, Integer.MAX_VALUE);
    }

    double score(int index, String ifNot) {
        double score = Scores.parse(text(index));
        require(!Double.isNaN(score), ifNot);
        return score;
    }

    static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw CallError.of(otherwise);
        }
    }

    static void requireSyntax(boolean holds) {
        if (!holds) {
            throw CallError.syntax();
        }
    }

    /** Reads the collection that the first argument names. */
    void read(ValueType type, Consumer<Members> reader) {
        keyspace.read(key(1), type, reader);
    }

    /** Changes that collection, by no more than the other arguments and {@code moreBytes} add. */
    void change(ValueType type, int moreBytes, Consumer<Members> change) {
        long bytes = moreBytes;
        for (byte[] word : words) {
            bytes += word.length;
        }
        keyspace.change(key(1), type, count(), bytes, members -> {
            out.length = 0;
            change.accept(members);
        });
    }

    /** Takes members from that collection. */
    void shrink(ValueType type, Consumer<Members> change) {
        keyspace.change(key(1), type, 0, 0, members -> {
            out.length = 0;
            change.accept(members);
        });
    }

    /** Makes the first argument's key a new collection of these members, and replies with their number. */
    void store(ValueType type, List<Members.Entry> entries) {
        keyspace.delete(key(1));
        long bytes = entries.stream()
                .mapToLong(entry -> (long) entry.member().length + entry.value().length)
                .sum();
        keyspace.change(
                key(1),
                type,
                entries.size(),
                bytes,
                members -> entries.forEach(entry -> members.put(entry.member(), entry.value())));
        reply(entries.size());
    }

    void ok() {
        RespWriter.simple("OK", out);
    }

    void reply(long number) {
        RespWriter.integer(number, out);
    }

    void reply(boolean yes) {
        reply(yes ? 1 : 0);
    }

    void reply(byte @Nullable [] bytes) {
        if (bytes == null) {
            writer.nothing(out);
        } else if (out.length > WireLimits.MAX_REQUEST_BYTES - bytes.length) {
            throw new CallError(CallError.TOO_LONG);
        } else {
            RespWriter.bulkHeader(bytes.length, out).put(bytes).endLine();
        }
    }

    void replyScore(byte @Nullable [] value) {
        if (value == null) {
            writer.nothing(out);
        } else {
            writer.score(Scores.of(value), out);
        }
    }

    void array(int length) {
        RespWriter.array(length, out);
    }

    /** Replies with members, and with {@code values} also theirs, which RESP3 gives in pairs. */
    void reply(List<Members.Entry> entries, @Nullable Consumer<byte[]> values) {
        boolean pairs = values != null && writer.version == 3;
        array(values == null || pairs ? entries.size() : 2 * entries.size());
        for (Members.Entry entry : entries) {
            if (pairs) {
                array(2);
            }
            reply(entry.member());
            if (values != null) {
                values.accept(entry.value());
            }
        }
    }
}
