package dev.larder.protocol.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Decimals;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.stream.IntStream;

/** The commands that hashes, sets and sorted sets have in common. */
public final class AnyCollection {
    private static final int DEFAULT_SCAN_COUNT = 10;
    private static final int MAX_REPEATS = 1 << 20;

    private AnyCollection() {}

    public static Call.Handler size(ValueType type) {
        return call -> call.read(type, members -> call.reply(members.size()));
    }

    public static Call.Handler contains(ValueType type) {
        return call -> call.read(type, members -> call.reply(members.get(call.word(2)) != null));
    }

    public static Call.Handler remove(ValueType type) {
        return call -> call.shrink(
                type,
                members -> call.reply(
                        call.words.stream().skip(2).filter(members::remove).count()));
    }

    public static Call.Handler scan(ValueType type) {
        return call -> scan(call, type);
    }

    private static void scan(Call call, ValueType type) {
        var decimals = new Decimals();
        long cursor = decimals.unsigned(call.word(2), 0, call.word(2).length);
        Call.require(!decimals.failed, "invalid cursor");
        call.read(type, members -> {
            String pattern = "*";
            long count = DEFAULT_SCAN_COUNT;
            for (int i = 3; i < call.count() && members.size() > 0; i += 2) {
                Call.requireSyntax(i + 1 < call.count() && (call.is(i, "match") || call.is(i, "count")));
                pattern = call.is(i, "match") ? call.text(i + 1) : pattern;
                count = call.is(i, "count") ? call.integer(i + 1) : count;
                Call.requireSyntax(count > 0);
            }
            replyPage(call, type, members, cursor, (int) Math.min(count, members.size()), pattern);
        });
    }

    private static void replyPage(Call call, ValueType type, Members members, long cursor, int count, String pattern) {
        var words = new ArrayList<byte[]>();
        long next = members.scan(cursor, count, (member, value) -> {
            if (Glob.matches(pattern, new String(member, ISO_8859_1))) {
                words.add(member);
                if (type != ValueType.SET) {
                    words.add(
                            type == ValueType.HASH
                                    ? value
                                    : Scores.format(Scores.of(value)).getBytes(ISO_8859_1));
                }
            }
        });
        call.array(2);
        RespWriter.bulk(Long.toUnsignedString(next), call.out);
        call.array(words.size());
        words.forEach(call::reply);
    }

    /** HRANDFIELD, SRANDMEMBER and ZRANDMEMBER. A negative count allows repeats. */
    public static Call.Handler random(ValueType type) {
        return call -> {
            Call.requireSyntax(call.count() <= 3 || type != ValueType.SET);
            long count = call.count() == 2 ? 1 : call.integer(2);
            boolean withValues = call.is(3, type == ValueType.HASH ? "withvalues" : "withscores");
            Call.requireSyntax(call.count() <= (withValues ? 4 : 3));
            Call.require(count >= -MAX_REPEATS, "value is out of range");
            call.read(type, members -> {
                List<Members.Entry> chosen = choose(call, members, count);
                if (call.count() == 2) {
                    call.reply(chosen.isEmpty() ? null : chosen.get(0).member());
                } else {
                    call.reply(chosen, !withValues ? null : type == ValueType.HASH ? call::reply : call::replyScore);
                }
            });
        };
    }

    static List<Members.Entry> choose(Call call, Members members, long count) {
        int size = members.size();
        if (size == 0 || count >= size) {
            return members.list(0, size);
        }
        IntStream places = IntStream.generate(() -> call.random.nextInt(size));
        var found = new HashMap<Integer, Members.Entry>();
        return (count < 0 ? places : places.distinct())
                .limit(Math.abs(count))
                .mapToObj(place -> found.computeIfAbsent(
                        place, at -> members.list(at, at + 1).get(0)))
                .toList();
    }
}
