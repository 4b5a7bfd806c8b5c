package dev.larder.protocol.redis;

import static dev.larder.protocol.redis.ValueType.ZSET;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Function;

/** The commands on a stretch of a sorted set, whose ends are the second and third arguments. */
public final class Ranges {
    /** What the ends are given in. */
    public enum By {
        RANK,
        SCORE,
        LEX
    }

    /** The places from one up to but not including another. */
    private record Stretch(int from, int to) {
        static Stretch of(long from, long to) {
            return from < to ? new Stretch((int) from, (int) to) : new Stretch(0, 0);
        }

        /** Counts from its end if {@code reversed}. A negative count takes all that is left. */
        Stretch limit(long offset, long count, boolean reversed) {
            long skipped = offset < 0 ? to - from : Math.min(offset, to - from);
            long length = count < 0 ? to - from - skipped : Math.min(count, to - from - skipped);
            return reversed ? of(to - skipped - length, to - skipped) : of(from + skipped, from + skipped + length);
        }
    }

    private Ranges() {}

    public static Call.Handler count(By by) {
        return call -> {
            Function<Members, Stretch> ends = ends(call, by, false);
            call.read(ZSET, set -> {
                Stretch stretch = ends.apply(set);
                call.reply(stretch.to - stretch.from);
            });
        };
    }

    public static Call.Handler remove(By by) {
        return call -> {
            Function<Members, Stretch> ends = ends(call, by, false);
            call.shrink(ZSET, set -> {
                Stretch stretch = ends.apply(set);
                set.list(stretch.from, stretch.to).forEach(entry -> set.remove(entry.member()));
                call.reply(stretch.to - stretch.from);
            });
        };
    }

    /** Only ZRANGE takes options that change these two. */
    public static Call.Handler read(By by, boolean reversed) {
        return call -> read(call, by, reversed);
    }

    private static void read(Call call, By by, boolean reversed) {
        boolean general = call.is(0, "zrange");
        boolean withScores = false;
        long offset = 0;
        long count = -1;
        for (int i = 4; i < call.count(); i++) {
            if (call.is(i, "withscores")) {
                withScores = true;
            } else if (call.is(i, "limit") && i + 2 < call.count()) {
                offset = call.integer(++i);
                count = call.integer(++i);
            } else if (call.is(i, "rev") && general && !reversed) {
                reversed = true;
            } else {
                Call.requireSyntax(general && by == By.RANK && (call.is(i, "byscore") || call.is(i, "bylex")));
                by = call.is(i, "byscore") ? By.SCORE : By.LEX;
            }
        }
        Call.require(
                count == -1 || by != By.RANK,
                "syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX");
        Call.require(!withScores || by != By.LEX, "syntax error, WITHSCORES not supported in combination with BYLEX");
        reply(call, ends(call, by, reversed), by == By.RANK ? 0 : offset, count, reversed, withScores);
    }

    private static void reply(
            Call call, Function<Members, Stretch> ends, long offset, long count, boolean reversed, boolean withScores) {
        call.read(ZSET, set -> {
            Stretch stretch = ends.apply(set).limit(offset, count, reversed);
            call.reply(list(set, stretch.from, stretch.to, reversed), withScores ? call::replyScore : null);
        });
    }

    static List<Members.Entry> list(Members set, int from, int to, boolean reversed) {
        List<Members.Entry> entries = set.list(from, to);
        if (reversed) {
            Collections.reverse(entries);
        }
        return entries;
    }

    /** Checks the arguments now, as Redis does before it looks at the key. */
    private static Function<Members, Stretch> ends(Call call, By by, boolean reversed) {
        if (by == By.RANK) {
            long first = call.integer(2);
            long last = call.integer(3);
            return set -> {
                int size = set.size();
                Stretch stretch = Stretch.of(
                        first < 0 ? Math.max(0, size + first) : first,
                        1 + (last < 0 ? size + last : Math.min(last, size - 1)));
                return reversed ? Stretch.of(size - stretch.to, size - stretch.from) : stretch;
            };
        }
        BiPredicate<byte[], byte[]> beforeStart = before(call, by, reversed ? 3 : 2, false);
        BiPredicate<byte[], byte[]> beforeEnd = before(call, by, reversed ? 2 : 3, true);
        return set -> Stretch.of(set.countWhile(beforeStart), set.countWhile(beforeEnd));
    }

    /** Tells the members that come before the place where the stretch starts, or where it ends. */
    private static BiPredicate<byte[], byte[]> before(Call call, By by, int index, boolean isEnd) {
        String text = call.text(index);
        boolean open = text.startsWith("(");
        boolean passesEqual = open != isEnd;
        if (by == By.SCORE) {
            double bound = Scores.parse(open ? text.substring(1) : text);
            Call.require(!Double.isNaN(bound), "min or max is not a float");
            return (member, value) -> passesEqual ? Scores.of(value) <= bound : Scores.of(value) < bound;
        }
        if (text.equals("-") || text.equals("+")) {
            return (member, value) -> text.equals("+");
        }
        Call.require(open || text.startsWith("["), "min or max not valid string range item");
        byte[] bound = Arrays.copyOfRange(call.word(index), 1, text.length());
        return (member, value) -> Arrays.compareUnsigned(member, bound) < (passesEqual ? 1 : 0);
    }
}
