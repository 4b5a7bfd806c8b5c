package dev.larder.placement.sizing;

import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Forecasts a pool's misses at a quarter to four times its memory, in bounded space. It belongs to one thread at a time.
 *
 * <p>Keys are sampled by their hashes, and each size is a {@link ModelCache} that is scaled down as much as the keys are.
 * That is the method of Waldspurger, Saemundsson, Ahmad and Park, "Cache Modeling and Optimization using Miniature
 * Simulations". Two things keep a hot key from bending the curve, whether it is in the sample or not. The sample's misses
 * are set against all reads, which are counted in full. And one more model has the pool's real size and history, so that
 * its error can be measured, and taken out of the others.
 */
public final class MissCurve {
    /** The sizes are a factor of the square root of 2 apart, and the pool's own is in the middle. */
    private static final int SIZES = 9;

    private static final int MIDDLE = SIZES / 2;

    /** The model of the pool's own size has room for this many items, or up to twice as many. */
    private static final int MIN_ITEMS = 2048;

    /** For when the items turn out to be far smaller than they were. */
    private static final int MAX_ITEMS_OF_LARGEST = 12 * MIN_ITEMS;

    private static final int GUESSED_ITEM_BYTES = 4096;
    private static final int MAX_LEVEL = 32;
    private static final long HALF_LIFE_MILLIS = 60_000;

    /** Old reads fade only while the sample has more misses and hits than this, so a quiet pool keeps its curve. */
    private static final int MIN_SAMPLED_READS = 5000;

    private static final int MIN_READS = 100;

    /** An error of the model up to this share is taken to be one of sampling, which scales all sizes alike. */
    private static final double MAX_SAMPLING_ERROR = 0.1;

    private static final class Model {
        ModelCache<Access.Key> cache = new ModelCache<>(0);

        /** Scaled up to all keys. */
        double misses;
    }

    /** The sizes in rising order, and then the one that mirrors the pool. */
    private final List<Model> models =
            Stream.generate(Model::new).limit(SIZES + 1).toList();

    private final Model largest = models.get(SIZES - 1);
    private final Model mirror = models.get(SIZES);
    private long poolBytes;
    private int copies = 1;
    private int level;
    private double reads;
    private double realMisses;
    private double sampledReads;
    private long fadedAtMillis;
    /** Until then, more keys would only fill a log again. */
    private long thinnedUntilMillis;

    /** The curve needs the accesses of the keys that have this {@linkplain Access.Key#level level} or a higher one. */
    public int level() {
        return level;
    }

    /**
     * Tells the pool's present size, which must be done before the first accesses are added.
     *
     * @param newCopies on how many nodes each item is
     * @param meanItemBytes of the items that the pool holds; 0 if it has none
     */
    public void describe(long newPoolBytes, int newCopies, double meanItemBytes, long nowMillis) {
        double exact =
                Math.log(itemsWhenFull((double) newPoolBytes / newCopies, meanItemBytes) / MIN_ITEMS) / Math.log(2);
        // The margins keep it from swinging between two levels.
        boolean fits = exact > level - 0.5 && exact < level + 1.25;
        boolean crowded = largest.cache.size() > MAX_ITEMS_OF_LARGEST / 3 || nowMillis < thinnedUntilMillis;
        int newLevel = fits || (exact < level && crowded) ? level : (int) Math.max(0, Math.min(MAX_LEVEL, exact));
        if (newPoolBytes != poolBytes || newCopies != copies || newLevel != level) {
            rebuild(newPoolBytes, newCopies, newLevel, nowMillis);
        }
    }

    /**
     * It guesses low while there is room. A sample can be thinned at no loss, but keys that join it late have no history, and
     * their misses then look like ones that no memory would save.
     */
    private double itemsWhenFull(double bytes, double meanItemBytes) {
        int items = mirror.cache.size();
        double mean = items >= MIN_ITEMS / 8 ? (double) mirror.cache.usedBytes() / items : meanItemBytes;
        double freeBytes = Math.max(0, bytes - (double) (mirror.cache.usedBytes() << level));
        return Math.max(1, (double) ((long) items << level) + freeBytes / Math.max(mean, GUESSED_ITEM_BYTES));
    }

    /** Each size goes on from the old one that was nearest to it. */
    private void rebuild(long newPoolBytes, int newCopies, int newLevel, long nowMillis) {
        double growth = poolBytes == 0 ? 1 : (double) newPoolBytes / newCopies / ((double) poolBytes / copies);
        List<ModelCache<Access.Key>> oldCaches =
                models.stream().map(model -> model.cache).toList();
        var oldMisses = new Forecast(1 << 20, points(1 << 20, size -> models.get(size).misses));
        int steps = (int) Math.round(2 * Math.log(growth) / Math.log(2));
        for (int size = 0; size <= SIZES; size++) {
            Model model = models.get(size);
            double multiple = model == mirror ? 1 : multiple(size);
            ModelCache<Access.Key> from =
                    model == mirror ? model.cache : oldCaches.get(Math.max(0, Math.min(SIZES - 1, size + steps)));
            long capacity = (long) (multiple * (double) newPoolBytes / newCopies) >> newLevel;
            model.cache = from.resized(capacity, key -> key.level() >= newLevel, nowMillis);
            model.misses = model == mirror ? model.misses : oldMisses.missRatio(multiple * growth);
        }
        poolBytes = newPoolBytes;
        copies = newCopies;
        level = newLevel;
    }

    private static double multiple(int size) {
        return Math.pow(2, (size - MIDDLE) / 2.0);
    }

    private static List<Forecast.Point> points(long bytes, IntToDoubleFunction missRatio) {
        return IntStream.range(0, SIZES)
                .mapToObj(size ->
                        new Forecast.Point(Math.round(multiple(size) * (double) bytes), missRatio.applyAsDouble(size)))
                .toList();
    }

    /** Takes the sampled accesses of a period, in order, and the counts of all its reads and misses. */
    public void add(List<Access> accesses, long allReads, long allMisses, long nowMillis) {
        double kept = Math.pow(0.5, (double) Math.max(0, nowMillis - fadedAtMillis) / HALF_LIFE_MILLIS);
        kept = Math.min(1, Math.max(kept, MIN_SAMPLED_READS / (sampledReads + 1)));
        fadedAtMillis = nowMillis;
        reads = reads * kept + (double) allReads;
        realMisses = realMisses * kept + (double) allMisses;
        sampledReads *= kept;
        for (Model model : models) {
            model.misses *= kept;
        }
        followThinning(accesses, nowMillis);
        for (Access access : accesses) {
            if (access.key().level() >= level) {
                apply(access);
            }
            if (largest.cache.size() > MAX_ITEMS_OF_LARGEST && level < MAX_LEVEL) {
                rebuild(poolBytes, copies, level + 1, access.unixMillis());
            }
        }
    }

    private void followThinning(List<Access> accesses, long nowMillis) {
        for (Access access : accesses) {
            if (access.kind() == Access.Kind.THINNED && access.key().level() > level) {
                rebuild(poolBytes, copies, Math.min(MAX_LEVEL, access.key().level()), nowMillis);
                thinnedUntilMillis = nowMillis + HALF_LIFE_MILLIS;
            }
        }
    }

    private void apply(Access access) {
        Access.Key key = access.key();
        long now = access.unixMillis();
        switch (access.kind()) {
            case HIT -> hit(access);
            case MISS -> miss(access);
            case WRITE -> write(access);
            case UPDATE -> models.forEach(model -> model.cache.read(key, now));
            case TOUCH -> models.forEach(model -> model.cache.touch(key, access.ttlMillis(), now));
            case DELETE -> models.forEach(model -> model.cache.remove(key));
            case THINNED -> {}
            case FLUSH ->
                models.forEach(model -> model.cache.removeIf(held -> held.name().startsWith(key.name())));
        }
    }

    /** A cache that had missed would have been refilled. A key that no model knows was written before they began. */
    private void hit(Access access) {
        sampledReads++;
        ModelCache.Item known = mirror.cache.find(access.key(), access.unixMillis());
        known = known != null ? known : largest.cache.find(access.key(), access.unixMillis());
        for (Model model : models) {
            if (model.cache.read(access.key(), access.unixMillis()) == null) {
                model.misses += known == null ? 0 : 1L << level;
                long bytes = known == null ? access.bytes() : known.bytes();
                model.cache.write(access.key(), bytes, known == null ? 0 : known.ttlMillis(), access.unixMillis());
            }
        }
    }

    private void miss(Access access) {
        sampledReads++;
        for (Model model : models) {
            ModelCache.Item held = model.cache.read(access.key(), access.unixMillis());
            if (held == null) {
                model.misses += 1L << level;
            } else {
                held.expectsRefill = true;
            }
        }
    }

    private void write(Access access) {
        for (Model model : models) {
            ModelCache.Item held = model.cache.find(access.key(), access.unixMillis());
            if (held != null && held.expectsRefill) {
                held.expectsRefill = false;
            } else {
                model.cache.write(access.key(), access.bytes(), access.ttlMillis(), access.unixMillis());
            }
        }
    }

    public Forecast forecast() {
        if (reads < MIN_READS) {
            return new Forecast(poolBytes, List.of());
        }
        double scale = Math.max(
                1 - MAX_SAMPLING_ERROR, Math.min(1 + MAX_SAMPLING_ERROR, (realMisses + 1) / (mirror.misses + 1)));
        double[] ratios = new double[SIZES];
        for (int size = 0; size < SIZES; size++) {
            double misses = realMisses + scale * (models.get(size).misses - mirror.misses);
            ratios[size] = Math.max(0, Math.min(1, misses / reads));
        }
        // Chance can make a larger model miss a little more.
        for (int step = 1; step <= MIDDLE; step++) {
            ratios[MIDDLE + step] = Math.min(ratios[MIDDLE + step], ratios[MIDDLE + step - 1]);
            ratios[MIDDLE - step] = Math.max(ratios[MIDDLE - step], ratios[MIDDLE - step + 1]);
        }
        return new Forecast(poolBytes, points(poolBytes, size -> ratios[size]));
    }
}
