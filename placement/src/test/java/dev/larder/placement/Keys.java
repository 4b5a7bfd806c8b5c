package dev.larder.placement;

import dev.larder.placement.Policy.Member;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Keys at random positions with known popularity, to draw loads from and to judge rings by. */
final class Keys {
    final long[] positions;
    private final double[] sums;
    private final Random random;

    Keys(long seed, int count, IntToDoubleFunction popularity) {
        random = new Random(seed);
        positions = random.longs(count, 0, Ring.SIZE).toArray();
        sums = new double[count + 1];
        for (int key = 0; key < count; key++) {
            sums[key + 1] = sums[key] + popularity.applyAsDouble(key);
        }
    }

    static Keys zipf(long seed, int count, double exponent) {
        return new Keys(seed, count, key -> Math.pow(key + 1, -exponent));
    }

    static List<String> names(int count) {
        return IntStream.range(0, count).mapToObj(i -> "node" + i).toList();
    }

    static List<Member> members(int count) {
        return names(count).stream().map(name -> new Member(name, 1, true)).toList();
    }

    Load sample(int samples) {
        return sample(samples, key -> 0);
    }

    Load sample(int samples, IntToDoubleFunction missRate) {
        var load = new Load.Builder();
        for (int i = 0; i < samples; i++) {
            int key = -Arrays.binarySearch(sums, random.nextDouble() * sums[positions.length]) - 2;
            load.add(positions[key], true, random.nextDouble() < missRate.applyAsDouble(key), 1);
        }
        return load.build();
    }

    /** Each node's true part of the requests. */
    double[] usage(Ring ring, int nodes) {
        double[] usage = new double[nodes];
        for (int key = 0; key < positions.length; key++) {
            usage[ring.owner(positions[key])] += (sums[key + 1] - sums[key]) / sums[positions.length];
        }
        return usage;
    }

    double busiestOverMean(Ring ring, int nodes) {
        return Arrays.stream(usage(ring, nodes)).max().orElseThrow() * nodes;
    }
}
