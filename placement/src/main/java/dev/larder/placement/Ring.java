package dev.larder.placement;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The 2^32 key positions, cut into arcs that each have one owner. An owner is a node's index in the list that the ring
 * was built for. Immutable.
 */
public final class Ring {
    public static final long SIZE = 1L << 32;

    static final int ARCS_PER_NODE = 100;

    private static final int BUCKET_BITS = 12;
    private static final int ARC_BYTES = 6;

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
        return circuits(names, Math.max(1, Math.round((float) ARCS_PER_NODE / Math.max(1, names.size() - 1))));
    }

    /** The Euler circuit, repeated so many times. */
    public static Ring circuits(List<String> names, int repeats) {
        int nodes = names.size();
        int[] byName = byName(names);
        if (nodes == 1) {
            return new Ring(new long[] {0}, byName);
        }
        int[] owners = new int[nodes * (nodes - 1) * repeats];
        for (int arc = 0; arc < owners.length; ) {
            for (int low = 0; low < nodes; low++) {
                for (int high = low + 1; high < nodes; high++) {
                    owners[arc++] = byName[low];
                    owners[arc++] = byName[high];
                }
            }
        }
        return ofEqualArcs(owners);
    }

    /**
     * Equal arcs for more nodes than can all border each other: 100 laps of the nodes, each in another order. The
     * algorithm of {@link Random} is specified, so every router draws the same ring.
     */
    static Ring shuffledLaps(List<String> names) {
        int[] lap = byName(names);
        int[] owners = new int[lap.length * ARCS_PER_NODE];
        var random = new Random(lap.length);
        for (int arc = 0; arc < owners.length; arc++) {
            int place = arc % lap.length;
            int drawn = place + random.nextInt(lap.length - place);
            owners[arc] = lap[drawn];
            lap[drawn] = lap[place];
            lap[place] = owners[arc];
        }
        return ofEqualArcs(owners);
    }

    private static int[] byName(List<String> names) {
        return IntStream.range(0, names.size())
                .boxed()
                .sorted(Comparator.comparing(names::get))
                .mapToInt(index -> index)
                .toArray();
    }

    private static Ring ofEqualArcs(int[] owners) {
        long[] starts = new long[owners.length];
        Arrays.setAll(starts, arc -> arc * SIZE / owners.length);
        return new Ring(starts, owners);
    }

    /** The ring after the moves, which must not overlap. Neighbouring arcs of one owner become one. */
    public Ring with(List<Move> moves) {
        var arcs = new TreeMap<Long, Integer>();
        for (int arc = 0; arc < starts.length; arc++) {
            arcs.put(starts[arc], owners[arc]);
        }
        for (Move move : moves) {
            if (move.end() < SIZE) {
                arcs.putIfAbsent(move.end(), owner(move.end()));
            }
            arcs.subMap(move.start(), move.end()).clear();
            arcs.put(move.start(), move.to());
        }
        return joined(
                arcs.keySet().stream().mapToLong(start -> start).toArray(),
                arcs.values().stream().mapToInt(owner -> owner).toArray());
    }

    /** The moves, in ascending order, that turn this ring into the other. */
    public List<Move> movesTo(Ring other) {
        var moves = new ArrayList<Move>();
        for (long start = 0; start < SIZE; ) {
            int mine = arcAt(start);
            int theirs = other.arcAt(start);
            long end = Math.min(end(mine), other.end(theirs));
            if (owners[mine] != other.owners[theirs]) {
                moves.add(new Move(start, end, owners[mine], other.owners[theirs]));
            }
            start = end;
        }
        return List.copyOf(moves);
    }

    private static Ring joined(long[] starts, int[] owners) {
        int[] kept = IntStream.range(0, starts.length)
                .filter(arc -> arc == 0 || owners[arc] != owners[arc - 1])
                .toArray();
        return new Ring(
                Arrays.stream(kept).mapToLong(arc -> starts[arc]).toArray(),
                Arrays.stream(kept).map(arc -> owners[arc]).toArray());
    }

    /** The same ring for a list of nodes from which one that owns nothing has been taken. */
    public Ring withoutNode(int index) {
        if (Arrays.stream(owners).anyMatch(owner -> owner == index)) {
            throw new IllegalArgumentException("node " + index + " still owns arcs");
        }
        return new Ring(
                starts,
                Arrays.stream(owners)
                        .map(owner -> owner > index ? owner - 1 : owner)
                        .toArray());
    }

    /** Each arc as its length less one in 4 bytes and its owner in 2, big-endian. Saved maps depend on this form. */
    public byte[] toBytes() {
        ByteBuffer bytes = ByteBuffer.wrap(new byte[starts.length * ARC_BYTES]);
        for (int arc = 0; arc < starts.length; arc++) {
            bytes.putInt((int) (end(arc) - start(arc) - 1)).putShort((short) owners[arc]);
        }
        return bytes.array();
    }

    public static Ring fromBytes(byte[] encoded, int nodes) {
        ByteBuffer bytes = ByteBuffer.wrap(encoded);
        long[] starts = new long[encoded.length / ARC_BYTES];
        int[] owners = new int[starts.length];
        long next = 0;
        for (int arc = 0; arc < starts.length; arc++) {
            starts[arc] = next;
            next += Integer.toUnsignedLong(bytes.getInt()) + 1;
            owners[arc] = Short.toUnsignedInt(bytes.getShort());
        }
        if (next != SIZE || bytes.hasRemaining() || Arrays.stream(owners).anyMatch(owner -> owner >= nodes)) {
            throw new IllegalArgumentException("its arcs do not make a ring of " + nodes + " nodes");
        }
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

    /** The owner of the arc so many steps further round, or back if negative. */
    int ownerBeside(int arc, int steps) {
        return owners[Math.floorMod(arc + steps, owners.length)];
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
