package dev.larder.tools.simulate;

import dev.larder.placement.HotKeys;
import dev.larder.placement.Load;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/** What a router would learn from the traffic: a sample of the last few intervals, and the keys to copy. */
final class Observer {
    private static final int INTERVALS_KEPT = 3;
    private static final int SAMPLES_PER_INTERVAL = 20_000;

    /** A sample is a key's number, or its complement if the read missed. */
    private record Interval(int[] samples, double rate) {}

    private final Deque<Interval> intervals = new ArrayDeque<>();
    private final int[] reservoir = new int[SAMPLES_PER_INTERVAL];
    private final SplittableRandom random = new SplittableRandom(1);
    private final BitSet copied = new BitSet();
    private Set<String> copiedNames = Set.of();
    private long seen;

    void see(int key, boolean hit) {
        long slot = seen < reservoir.length ? seen : random.nextLong(seen + 1);
        seen++;
        if (slot < reservoir.length) {
            reservoir[(int) slot] = hit ? key : ~key;
        }
    }

    void endInterval(double rate) {
        intervals.addLast(new Interval(Arrays.copyOf(reservoir, (int) Math.min(seen, reservoir.length)), rate));
        if (intervals.size() > INTERVALS_KEPT) {
            intervals.removeFirst();
        }
        seen = 0;
    }

    boolean isCopied(int key) {
        return copied.get(key);
    }

    void chooseHotKeys(int nodes) {
        Interval last = intervals.getLast();
        int[] keys = IntStream.of(last.samples()).map(Observer::key).sorted().toArray();
        var rates = new ArrayList<HotKeys.Rate>();
        for (int from = 0, to = 0; from < keys.length; from = to) {
            while (to < keys.length && keys[to] == keys[from]) {
                to++;
            }
            rates.add(new HotKeys.Rate(Integer.toString(keys[from]), last.rate() * (to - from) / keys.length, 0));
        }
        copiedNames = HotKeys.choose(rates, copiedNames, last.rate(), nodes);
        copied.clear();
        copiedNames.forEach(name -> copied.set(Integer.parseInt(name)));
    }

    /** Reads of copied keys fall on every node alike, and are left out. */
    Load load(IntToLongFunction positionOfKey) {
        var load = new Load.Builder();
        for (Interval interval : intervals) {
            double perSample = interval.rate() / interval.samples().length / intervals.size();
            for (int sample : interval.samples()) {
                if (!isCopied(key(sample))) {
                    load.add(positionOfKey.applyAsLong(key(sample)), true, sample < 0, perSample);
                }
            }
        }
        return load.build();
    }

    private static int key(int sample) {
        return sample < 0 ? ~sample : sample;
    }
}
