package dev.larder.placement;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The 2^32 key positions, cut into arcs that each have one owner. An owner is a node's index in the list that the ring
 * was built for. Immutable.
 */
public final class Ring {
    public static final long SIZE = 1L << 32;

    private static final int BUCKET_BITS = 12;

    /** Ascending from 0. An arc reaches to the next one's start. */
    private final long[] starts;

    private final int[] owners;
    /** The arc at the start of each of 4096 equal buckets, which makes a lookup one or two steps. */
    private final int[] arcOfBucket = new int[(1 << BUCKET_BITS) + 1];

    Ring(long[] starts, int[] owners) {
        this.starts = starts;
        this.owners = owners;
        Arrays.setAll(arcOfBucket, bucket -> search((long) bucket << (32 - BUCKET_BITS), 0, starts.length));
    }

    /**
     * Hwang and Wood's first ring: equal arcs in the order of an Euler circuit of the complete directed graph on the
     * nodes, so that every node borders every other on both sides. The circuit is repeated to about 100 arcs a node.
     * The order of the names does not matter.
     */
    public static Ring even(List<String> names) {
        int nodes = names.size();
        int[] byName = IntStream.range(0, nodes)
                .boxed()
                .sorted(Comparator.comparing(names::get))
                .mapToInt(index -> index)
                .toArray();
        if (nodes == 1) {
            return new Ring(new long[] {0}, byName);
        }
        int[] owners = new int[nodes * (nodes - 1) * Math.max(1, Math.round(100f / (nodes - 1)))];
        for (int arc = 0; arc < owners.length; ) {
            for (int low = 0; low < nodes; low++) {
                for (int high = low + 1; high < nodes; high++) {
                    owners[arc++] = byName[low];
                    owners[arc++] = byName[high];
                }
            }
        }
        long[] starts = new long[owners.length];
        Arrays.setAll(starts, arc -> arc * SIZE / owners.length);
        return new Ring(starts, owners);
    }

    public int owner(long position) {
        return owners[arcAt(position)];
    }

    public int arcAt(long position) {
        int bucket = (int) (position >>> (32 - BUCKET_BITS));
        return search(position, arcOfBucket[bucket], arcOfBucket[bucket + 1] + 1);
    }

    private int search(long position, int from, int to) {
        int found = Arrays.binarySearch(starts, from, to, position);
        return found >= 0 ? found : -found - 2;
    }

    public int arcCount() {
        return starts.length;
    }

    public int ownerOfArc(int arc) {
        return owners[arc];
    }

    public long start(int arc) {
        return starts[arc];
    }

    public long end(int arc) {
        return arc + 1 < starts.length ? starts[arc + 1] : SIZE;
    }

    /** The part of the ring that each of the first {@code nodes} owners has. */
    public double[] shares(int nodes) {
        double[] shares = new double[nodes];
        for (int arc = 0; arc < starts.length; arc++) {
            shares[owners[arc]] += (double) (end(arc) - start(arc)) / SIZE;
        }
        return shares;
    }
}
