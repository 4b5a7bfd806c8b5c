package dev.larder.placement;

/**
 * Predicts what a placement scheme costs. The schemes and the three measures are those of Paul G. Talaga and Steve J.
 * Chapin, "Exploring Non-Typical Memcache Architectures for Decreased Latency and Distributed Network Usage".
 */
public interface CostModel {
    enum Design {
        CENTRAL,
        SPREAD,
        REPLICATED,
        SNOOP,
        DIRECTORY
    }

    /** Bytes across racks, as a fraction of central's. */
    double network(Design design, Usage usage, Site site);

    /** The data that a given memory holds, as a fraction of central's. */
    double space(Design design, Usage usage, Site site);

    double latencyMs(Design design, Flow flow, Usage usage, Site site);

    default double meanLatencyMs(Design design, Usage usage, Site site) {
        return usage.mean(flow -> latencyMs(design, flow, usage, site));
    }
}
