package dev.larder.protocol.redis;

import static dev.larder.protocol.redis.ValueType.ZSET;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Rewrite;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The commands on sorted sets, other than those on {@link Ranges}. */
public final class SortedSets {
    private static final List<String> ADD_OPTIONS = List.of("nx", "xx", "gt", "lt", "ch", "incr");

    private SortedSets() {}

    /** ZADD, and ZINCRBY, which is the same with {@code INCR}. */
    public static void add(Call call) {
        var options = new HashSet<String>(call.is(0, "zincrby") ? List.of("incr") : List.of());
        int first = 2;
        while (first < call.count()
                && call.word(first).length <= 4
                && ADD_OPTIONS.contains(call.text(first).toLowerCase(Locale.ROOT))) {
            options.add(call.text(first++).toLowerCase(Locale.ROOT));
        }
        int pairs = (call.count() - first) / 2;
        Call.requireSyntax(pairs > 0 && (call.count() - first) % 2 == 0);
        Call.require(
                !options.containsAll(List.of("nx", "xx")), "XX and NX options at the same time are not compatible");
        Call.require(
                Stream.of("nx", "gt", "lt").filter(options::contains).count() < 2,
                "GT, LT, and/or NX options at the same time are not compatible");
        Call.require(pairs == 1 || !options.contains("incr"), "INCR option supports a single increment-element pair");
        double[] scores = new double[pairs];
        for (int i = 0; i < pairs; i++) {
            scores[i] = call.score(first + 2 * i, Rewrite.NOT_A_FLOAT);
        }
        call.change(ZSET, Double.BYTES * pairs, set -> add(call, set, options, scores));
    }

    private static void add(Call call, Members set, Set<String> options, double[] scores) {
        int counted = 0;
        byte[] last = null;
        for (int i = 0; i < scores.length; i++) {
            byte[] member = call.word(call.count() - 2 * (scores.length - i) + 1);
            byte[] old = set.get(member);
            if (options.contains(old == null ? "xx" : "nx")) {
                continue;
            }
            double before = old == null ? 0 : Scores.of(old);
            double score = options.contains("incr") ? before + scores[i] : scores[i];
            Call.require(!Double.isNaN(score), "resulting score is not a number (NaN)");
            if (old == null
                    || !((options.contains("gt") && score <= before) || (options.contains("lt") && score >= before))) {
                last = Scores.toValue(score);
                if (old == null || score != before) {
                    counted += set.put(member, last) || options.contains("ch") ? 1 : 0;
                }
            }
        }
        if (options.contains("incr")) {
            call.replyScore(last);
        } else {
            call.reply(counted);
        }
    }

    public static void score(Call call) {
        call.read(ZSET, set -> call.replyScore(set.get(call.word(2))));
    }

    public static void scores(Call call) {
        call.read(ZSET, set -> {
            call.array(call.count() - 2);
            call.words.stream().skip(2).forEach(member -> call.replyScore(set.get(member)));
        });
    }

    /** ZRANK and ZREVRANK. */
    public static void rank(Call call) {
        byte[] wanted = call.word(2);
        call.read(ZSET, set -> {
            byte[] score = set.get(wanted);
            if (score == null) {
                call.writer.nothing(call.out);
            } else {
                int rank = set.countWhile((member, value) -> Scores.compare(member, value, wanted, score) < 0);
                call.reply(call.is(0, "zrank") ? rank : set.size() - 1 - rank);
            }
        });
    }

    /** ZPOPMIN and ZPOPMAX. */
    public static void pop(Call call) {
        Call.requireSyntax(call.count() <= 3);
        int wanted = call.count() == 2 ? 1 : call.amount(2);
        boolean highest = call.is(0, "zpopmax");
        call.shrink(ZSET, set -> {
            int count = Math.min(wanted, set.size());
            List<Members.Entry> taken =
                    Ranges.list(set, highest ? set.size() - count : 0, highest ? set.size() : count, highest);
            if (call.count() == 3 || count == 0) {
                call.reply(taken, call::replyScore);
            } else {
                call.array(2);
                call.reply(taken.get(0).member());
                call.replyScore(taken.get(0).value());
            }
            taken.forEach(entry -> set.remove(entry.member()));
        });
    }

    /** ZUNIONSTORE and ZINTERSTORE. */
    public static void combine(Call call) {
        long keys = call.integer(2);
        Call.require(
                keys > 0, "at least 1 input key is needed for '" + call.text(0).toLowerCase(Locale.ROOT) + "' command");
        Call.requireSyntax(keys <= call.count() - 3);
        List<Map<String, Double>> inputs = IntStream.range(3, 3 + (int) keys)
                .mapToObj(index -> scoresOf(call, index))
                .toList();
        double[] weights = new double[inputs.size()];
        Arrays.fill(weights, 1);
        BinaryOperator<Double> aggregate = SortedSets::sum;
        for (int i = 3 + weights.length; i < call.count(); i++) {
            if (call.is(i, "weights") && i + weights.length < call.count()) {
                for (int input = 0; input < weights.length; input++) {
                    weights[input] = call.score(++i, "weight value is not a float");
                }
            } else {
                Call.requireSyntax(
                        call.is(i++, "aggregate") && (call.is(i, "sum") || call.is(i, "min") || call.is(i, "max")));
                aggregate = call.is(i, "min") ? Math::min : call.is(i, "max") ? Math::max : SortedSets::sum;
            }
        }
        var result = new LinkedHashMap<String, Double>();
        for (int input = 0; input < weights.length; input++) {
            for (Map.Entry<String, Double> entry : inputs.get(input).entrySet()) {
                result.merge(entry.getKey(), sum(0, entry.getValue() * weights[input]), aggregate);
            }
        }
        if (call.is(0, "zinterstore")) {
            inputs.forEach(input -> result.keySet().retainAll(input.keySet()));
        }
        call.store(
                ZSET,
                result.entrySet().stream()
                        .map(entry -> new Members.Entry(
                                entry.getKey().getBytes(ISO_8859_1), Scores.toValue(entry.getValue())))
                        .toList());
    }

    /** As in Redis, what is no number counts as 0. */
    private static double sum(double one, double other) {
        return Double.isNaN(one + other) ? 0 : one + other;
    }

    /** A plain set will do, and its members score 1. */
    private static Map<String, Double> scoresOf(Call call, int index) {
        var scores = new LinkedHashMap<String, Double>();
        Consumer<Members> reader = set -> set.visit(
                0,
                set.size(),
                (member, value) ->
                        scores.put(new String(member, ISO_8859_1), value.length == 0 ? 1 : Scores.of(value)));
        try {
            call.keyspace.read(call.key(index), ZSET, reader);
        } catch (CallError notSorted) {
            call.keyspace.read(call.key(index), ValueType.SET, reader);
        }
        return scores;
    }
}
