package dev.larder.router.insight;

import dev.larder.net.runtime.Loop;
import dev.larder.routing.sampling.LoadSampler;
import java.util.ArrayDeque;
import java.util.List;

/** A random sample of this router's reads in the last seconds. Any thread may use it. */
final class RecentReads {
    static final String GROUP = "prefix reads";

    private static final int WINDOW_MILLIS = 10_000;
    private static final int SAMPLES_PER_SECOND = 1000;

    private record Batch(long atMillis, List<LoadSampler.Sample> samples) {}

    private final ArrayDeque<Batch> batches = new ArrayDeque<>();

    LoadSampler newSampler(Loop loop, int loops) {
        return new LoadSampler(loop.random, () -> SAMPLES_PER_SECOND / loops, samples -> add(samples, loop.nowMillis));
    }

    synchronized void add(List<LoadSampler.Sample> samples, long nowMillis) {
        var batch = new Batch(
                nowMillis, samples.stream().filter(LoadSampler.Sample::get).toList());
        batches.add(batch);
        while (batches.element().atMillis < batch.atMillis - WINDOW_MILLIS) {
            batches.remove();
        }
    }

    private synchronized List<Batch> since(long millis) {
        return batches.stream().filter(batch -> batch.atMillis >= millis).toList();
    }

    PrefixTable table(char delimiter, long nowMillis) {
        var table = new PrefixTable(delimiter);
        List<Batch> recent = since(nowMillis - WINDOW_MILLIS);
        for (Batch batch : recent) {
            double seconds = (double) Math.max(1000, nowMillis - recent.getFirst().atMillis) / 1000;
            for (LoadSampler.Sample read : batch.samples) {
                PrefixTable.Row row = read.key().isEmpty() ? table.row(KeyGroup.OTHERS) : table.rowOf(read.key());
                row.getsPerSecond += read.weight() / seconds;
                row.hitsPerSecond += read.miss() ? 0 : read.weight() / seconds;
            }
        }
        return table;
    }
}
