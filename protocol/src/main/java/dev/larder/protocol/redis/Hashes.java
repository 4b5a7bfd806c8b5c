package dev.larder.protocol.redis;

import static dev.larder.protocol.redis.ValueType.HASH;

import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Rewrite;
import dev.larder.protocol.Slice;
import java.util.Locale;

/** The commands on hashes. */
public final class Hashes {
    private Hashes() {}

    public static void set(Call call) {
        Call.require(
                call.count() % 2 == 0,
                "wrong number of arguments for '" + call.text(0).toLowerCase(Locale.ROOT) + "' command");
        call.change(HASH, 0, hash -> {
            int added = 0;
            for (int i = 2; i < call.count(); i += 2) {
                added += hash.put(call.word(i), call.word(i + 1)) ? 1 : 0;
            }
            if (call.is(0, "hmset")) {
                call.ok();
            } else {
                call.reply(added);
            }
        });
    }

    public static void setIfAbsent(Call call) {
        call.change(
                HASH, 0, hash -> call.reply(hash.get(call.word(2)) == null && hash.put(call.word(2), call.word(3))));
    }

    public static void get(Call call) {
        call.read(HASH, hash -> call.reply(hash.get(call.word(2))));
    }

    public static void getMany(Call call) {
        call.read(HASH, hash -> {
            call.array(call.count() - 2);
            call.words.stream().skip(2).forEach(field -> call.reply(hash.get(field)));
        });
    }

    public static void getAll(Call call) {
        call.read(HASH, hash -> {
            call.writer.map(hash.size(), call.out);
            hash.visit(0, hash.size(), (field, value) -> {
                call.reply(field);
                call.reply(value);
            });
        });
    }

    /** HKEYS and HVALS. */
    public static void column(Call call) {
        boolean fields = call.is(0, "hkeys");
        call.read(HASH, hash -> {
            call.array(hash.size());
            hash.visit(0, hash.size(), (field, value) -> call.reply(fields ? field : value));
        });
    }

    public static void valueLength(Call call) {
        call.read(HASH, hash -> {
            byte[] value = hash.get(call.word(2));
            call.reply(value == null ? 0 : value.length);
        });
    }

    public static void addInteger(Call call) {
        var step = new Command();
        step.mode = Mode.ADD_INTEGER;
        step.number = call.integer(3);
        add(call, step, "hash value is not an integer");
    }

    public static void addDecimal(Call call) {
        var step = new Command();
        step.mode = Mode.ADD_DECIMAL;
        step.value.view(call.word(3));
        Call.require(Double.isFinite(call.score(3, Rewrite.NOT_A_FLOAT)), "value is NaN or Infinity");
        add(call, step, "hash value is not a float");
    }

    private static void add(Call call, Command step, String ifNoNumber) {
        call.change(HASH, Rewrite.MAX_NUMBER_BYTES, hash -> {
            byte[] before = hash.get(call.word(2));
            var old = new Slice();
            old.view(before == null ? new byte[] {'0'} : before);
            var result = new Result();
            var sum = new Output(32);
            Rewrite.plan(step, old, 0, 0, result, sum);
            Call.require(
                    !result.message.equals(Rewrite.NOT_AN_INTEGER) && !result.message.equals(Rewrite.NOT_A_FLOAT),
                    ifNoNumber);
            Call.require(!result.status.isError(), result.message);
            hash.put(call.word(2), sum.toArray());
            if (step.mode == Mode.ADD_INTEGER) {
                call.reply(result.number);
            } else {
                call.reply(sum.toArray());
            }
        });
    }
}
