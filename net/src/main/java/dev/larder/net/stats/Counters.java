package dev.larder.net.stats;

/** One thread's counts. Other threads read them without a lock, and may see them a moment late. */
@SuppressWarnings("EnumOrdinal") // An EnumMap would box.
public final class Counters {
    private final long[] counts = new long[Counter.values().length];

    public void count(Counter counter) {
        counts[counter.ordinal()]++;
    }

    public void add(Counter counter, long amount) {
        counts[counter.ordinal()] += amount;
    }

    public long get(Counter counter) {
        return counts[counter.ordinal()];
    }
}
