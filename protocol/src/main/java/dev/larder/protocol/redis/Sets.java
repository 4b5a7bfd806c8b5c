package dev.larder.protocol.redis;

import static dev.larder.protocol.redis.ValueType.SET;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;

/** The commands on sets. */
public final class Sets {
    private static final byte[] NO_VALUE = {};

    private Sets() {}

    public static void add(Call call) {
        call.change(
                SET,
                0,
                set -> call.reply(call.words.stream()
                        .skip(2)
                        .filter(member -> set.put(member, NO_VALUE))
                        .count()));
    }

    public static void members(Call call) {
        call.read(SET, set -> {
            call.writer.set(set.size(), call.out);
            set.visit(0, set.size(), (member, none) -> call.reply(member));
        });
    }

    public static void containsMany(Call call) {
        call.read(SET, set -> {
            call.array(call.count() - 2);
            call.words.stream().skip(2).forEach(member -> call.reply(set.get(member) != null));
        });
    }

    public static void pop(Call call) {
        Call.requireSyntax(call.count() <= 3);
        int count = call.count() == 2 ? 1 : call.amount(2);
        call.shrink(SET, set -> {
            List<Members.Entry> chosen = AnyCollection.choose(call, set, count);
            if (call.count() == 3) {
                call.writer.set(chosen.size(), call.out);
            } else if (chosen.isEmpty()) {
                call.writer.nothing(call.out);
            }
            chosen.forEach(entry -> call.reply(entry.member()));
            chosen.forEach(entry -> set.remove(entry.member()));
        });
    }

    public static void move(Call call) {
        byte[] member = call.word(3);
        var exists = new AtomicBoolean();
        var contains = new AtomicBoolean();
        call.read(SET, source -> {
            exists.set(source.size() > 0);
            contains.set(source.get(member) != null);
        });
        if (exists.get() && !Arrays.equals(call.word(1), call.word(2))) {
            call.keyspace.change(call.key(2), SET, 1, member.length, target -> {
                if (contains.get()) {
                    target.put(member, NO_VALUE);
                }
            });
            call.shrink(SET, source -> source.remove(member));
        }
        call.reply(contains.get());
    }

    /** SUNION, SINTER and SDIFF, which differ in how each further set changes the result. With {@code stores}, the first key takes it. */
    public static Call.Handler combine(BiConsumer<Set<String>, Set<String>> step, boolean stores) {
        return call -> {
            int first = stores ? 2 : 1;
            Set<String> result = names(call, first);
            for (int i = first + 1; i < call.count(); i++) {
                step.accept(result, names(call, i));
            }
            List<Members.Entry> entries = result.stream()
                    .map(name -> new Members.Entry(name.getBytes(ISO_8859_1), NO_VALUE))
                    .toList();
            if (stores) {
                call.store(SET, entries);
            } else {
                call.writer.set(entries.size(), call.out);
                entries.forEach(entry -> call.reply(entry.member()));
            }
        };
    }

    private static Set<String> names(Call call, int index) {
        var names = new LinkedHashSet<String>();
        call.keyspace.read(
                call.key(index),
                SET,
                set -> set.visit(0, set.size(), (member, none) -> names.add(new String(member, ISO_8859_1))));
        return names;
    }
}
