package dev.larder.tools.load;

import java.util.List;
import java.util.stream.Collectors;

/** Ranges of sizes, each with a weight. A key always draws the same size. */
public record ValueSizes(List<Band> bands) {
    public record Band(int leastBytes, int mostBytes, int weight) {}

    public static ValueSizes of(int bytes) {
        return new ValueSizes(List.of(new Band(bytes, bytes, 1)));
    }

    int largest() {
        return bands.stream().mapToInt(Band::mostBytes).max().orElseThrow();
    }

    /** The low half of the hash picks the band, and the high half the size within it. */
    int draw(long hash) {
        long total = 0;
        for (int i = 0; i < bands.size(); i++) {
            total += bands.get(i).weight;
        }
        long ticket = ((hash & 0xFFFF_FFFFL) * total) >>> 32;
        int chosen = 0;
        while (ticket >= bands.get(chosen).weight) {
            ticket -= bands.get(chosen++).weight;
        }
        Band band = bands.get(chosen);
        return band.leastBytes + (int) (((hash >>> 32) * (band.mostBytes - band.leastBytes + 1L)) >>> 32);
    }

    String description() {
        return bands.stream()
                .map(band -> band.leastBytes
                        + (band.mostBytes > band.leastBytes ? "-" + band.mostBytes : "")
                        + (bands.size() > 1 ? ":" + band.weight : ""))
                .collect(Collectors.joining(","));
    }
}
