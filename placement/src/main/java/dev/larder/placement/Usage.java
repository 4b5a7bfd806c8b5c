package dev.larder.placement;

import dev.larder.placement.Flow.Copy;
import dev.larder.placement.Flow.Owner;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/**
 * How an application uses the cache. The flows are either measured, or derived from {@code ps} by {@link #withPs}.
 *
 * @param flows with shares that sum to 1
 * @param ps the share of requests for keys that only one rack uses
 * @param readBytesShare the reads' share of the bytes on the wire
 * @param objectBytes the mean size of a value
 * @param copiesPerValue the bytes that selective replication adds to each byte of data
 */
public record Usage(List<Flow> flows, double ps, double readBytesShare, double objectBytes, double copiesPerValue) {
    private static final double KEY_BYTES = 32;

    /** Takes flows with weights of any sum. */
    public static Usage measured(List<Flow> flows, double ps, double copiesPerValue) {
        List<Flow> shares = normalised(flows);
        double withValue = sum(shares, flow -> flow.type().carriesValue() ? 1 : 0);
        double valueBytes = sum(shares, flow -> flow.type().carriesValue() ? flow.valueBytes() : 0);
        double objectBytes = withValue == 0 ? 1 : Math.max(1, valueBytes / withValue);
        return new Usage(shares, ps, readBytesShare(shares), objectBytes, copiesPerValue);
    }

    /** MediaWiki with full caching, from Talaga and Chapin's Figure 7. */
    public static Usage mediaWiki(int racks) {
        Map<RequestType, Double> mix = Map.of(
                RequestType.SET,
                24.0,
                RequestType.DELETE_HIT,
                2.0,
                RequestType.INCR_MISS,
                22.0,
                RequestType.GET_HIT,
                44.0,
                RequestType.GET_MISS,
                8.0);
        return new Usage(List.of(), 0.56, 0, 870, 0).withMix(mix, racks).assumingReadBytesShare(0.61);
    }

    /** The mean over all requests. */
    public double mean(ToDoubleFunction<Flow> quantity) {
        return sum(flows, quantity);
    }

    public double share(Predicate<Flow> which) {
        return mean(flow -> which.test(flow) ? 1 : 0);
    }

    public double readShare() {
        return share(flow -> flow.type().isRead());
    }

    /** All requests of a type as one flow. A type that does not occur has no share, and typical sizes. */
    public Flow merged(RequestType type) {
        double share = share(flow -> flow.type() == type);
        Owner owner = type.isMiss() ? Owner.NOBODY : Owner.OWN;
        if (share == 0) {
            double keyBytes = flows.isEmpty() ? KEY_BYTES : mean(Flow::keyBytes);
            return new Flow(type, owner, Copy.NONE, 0, keyBytes, type.carriesValue() ? objectBytes : 0, 0);
        }
        return new Flow(
                type,
                owner,
                Copy.NONE,
                share,
                mean(flow -> flow.type() == type ? flow.keyBytes() : 0) / share,
                mean(flow -> flow.type() == type ? flow.valueBytes() : 0) / share,
                0);
    }

    /** Forgets the measured owners and copies, and derives them from {@code newPs}. */
    public Usage withPs(double newPs, int racks) {
        var sharing = new Sharing(this, newPs, racks);
        List<Flow> derived = Arrays.stream(RequestType.values())
                .map(this::merged)
                .flatMap(sharing::split)
                .toList();
        return new Usage(normalised(derived), newPs, readBytesShare, objectBytes, sharing.copiesPerValue());
    }

    /** Takes weights of any sum. */
    public Usage withMix(Map<RequestType, Double> mix, int racks) {
        List<Flow> mixed = normalised(new EnumMap<>(mix)
                .entrySet().stream()
                        .map(entry -> {
                            Flow sizes = merged(entry.getKey());
                            return new Flow(
                                    sizes.type(),
                                    sizes.owner(),
                                    Copy.NONE,
                                    entry.getValue(),
                                    sizes.keyBytes(),
                                    sizes.valueBytes(),
                                    0);
                        })
                        .toList());
        return new Usage(mixed, ps, readBytesShare(mixed), objectBytes, 0).withPs(ps, racks);
    }

    /** Keeps the proportions among the reads, and among the changes. */
    public Usage withReadShare(double reads, int racks) {
        double before = readShare();
        double changes = share(flow -> !flow.type().isRead());
        var mix = new EnumMap<RequestType, Double>(RequestType.class);
        mix.put(RequestType.GET_HIT, before == 0 ? reads : 0);
        mix.put(RequestType.SET, changes == 0 ? 1 - reads : 0);
        for (Flow flow : flows) {
            mix.merge(
                    flow.type(),
                    flow.share() * (flow.type().isRead() ? reads / before : (1 - reads) / changes),
                    Double::sum);
        }
        return withMix(mix, racks);
    }

    /** Changes the share of reads until they take this share of the bytes. */
    public Usage withReadBytesShare(double bytesShare, int racks) {
        double inEvenMix = withReadShare(0.5, racks).readBytesShare;
        double reads = bytesShare / inEvenMix;
        return withReadShare(reads / (reads + (1 - bytesShare) / (1 - inEvenMix)), racks)
                .assumingReadBytesShare(bytesShare);
    }

    /** Leaves the flows as they are. */
    public Usage assumingReadBytesShare(double bytesShare) {
        return new Usage(flows, ps, bytesShare, objectBytes, copiesPerValue);
    }

    public Usage withObjectBytes(double bytes) {
        List<Flow> resized = flows.stream()
                .map(flow -> flow.scaled(1, flow.type().carriesValue() ? bytes / objectBytes : 1))
                .toList();
        return new Usage(resized, ps, readBytesShare, bytes, bytes > Flow.MAX_COPY_BYTES ? 0 : copiesPerValue);
    }

    private static double readBytesShare(List<Flow> flows) {
        return sum(flows, flow -> flow.type().isRead() ? flow.wireBytes() : 0) / sum(flows, Flow::wireBytes);
    }

    private static List<Flow> normalised(List<Flow> flows) {
        double total = sum(flows, flow -> 1);
        return flows.stream()
                .filter(flow -> flow.share() > 0)
                .map(flow -> flow.scaled(1 / total, 1))
                .toList();
    }

    private static double sum(List<Flow> flows, ToDoubleFunction<Flow> quantity) {
        double sum = 0;
        for (Flow flow : flows) {
            sum += flow.share() * quantity.applyAsDouble(flow);
        }
        return sum;
    }
}
