package dev.larder.tools.profile;

import dev.larder.placement.Usage;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What request logs say about an application. Counts are estimates for all keys, not only the sampled ones.
 *
 * @param psByClient the share of requests for keys that only one client uses
 * @param valueBytes null if no request carried a value
 * @param pages null if the application marked none
 * @param clientsPerKey the share of keys for each range of client counts
 */
public record Profile(
        Basis basis,
        Extent extent,
        double psByClient,
        double meanWaitMs,
        @Nullable Spread valueBytes,
        @Nullable Pages pages,
        List<KeyUse> mostUsed,
        List<KeyUse> leastUsed,
        Map<String, Double> clientsPerKey) {
    public Profile withCautions(List<String> more) {
        List<String> all =
                Stream.concat(basis.cautions().stream(), more.stream()).toList();
        var cautioned = new Basis(basis.usage(), basis.racks(), basis.requestsPerSecond(), basis.delays(), all);
        return new Profile(
                cautioned, extent, psByClient, meanWaitMs, valueBytes, pages, mostUsed, leastUsed, clientsPerKey);
    }
    /**
     * The part that a plan rests on.
     *
     * @param requestsPerSecond null if the logs span no time
     * @param delays null unless the logs have two different hop counts
     * @param cautions why not to trust it
     */
    public record Basis(
            Usage usage,
            int racks,
            @Nullable Double requestsPerSecond,
            @Nullable Delays delays,
            List<String> cautions) {}

    /** A round trip through n switches takes {@code baseMs + n * switchMs}. The base is negative if only far links are slow. */
    public record Delays(double switchMs, double baseMs) {
        /** If only far links are slow, the round trip within a rack stays as it is. */
        public Delays withSwitch(double ms) {
            return new Delays(ms, baseMs < 0 ? baseMs + (switchMs - ms) : baseMs);
        }
    }

    /** How much was read. The rows, errors and keys are those in the logs; the requests are an estimate. */
    public record Extent(
            long rows,
            long cutLines,
            long errors,
            long unknownOutcomes,
            int keys,
            double requests,
            double seconds,
            double sample) {}

    public record Spread(double mean, double median, double p99, double max) {}

    public record Pages(long count, Spread requests, Spread waitMs) {}

    /** The key is as logged: percent-encoded or hashed. */
    public record KeyUse(String key, long requests, int racks, int clients) {}
}
