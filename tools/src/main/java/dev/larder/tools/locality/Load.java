package dev.larder.tools.locality;

import dev.larder.placement.RequestType;
import dev.larder.placement.Usage;
import dev.larder.tools.profile.Profile;
import java.util.List;
import java.util.Map;

/**
 * What the racks ask of the cache, and over which links.
 *
 * @param usage gives the mix of request types, {@code ps} and the size of a value
 * @param sharedKeys how many stored keys all racks use
 * @param requests how many each scheme gets. Every run starts without copies, so one that gains from them is longer
 */
public record Load(String name, Usage usage, int sharedKeys, int requests, Profile.Delays delays) {
    private static final Profile.Delays LINKS = new Profile.Delays(5, 1);
    private static final Profile.Delays SLOW_LINKS = new Profile.Delays(10, 1);

    public static List<Load> named() {
        return List.of(
                new Load("mediawiki", Usage.mediaWiki(Network.RACKS), 100, 2000, LINKS),
                new Load("read-mostly", getsAndSets(0.99), 20, 5000, LINKS),
                new Load("per-user", getsAndSets(0.5), 100, 2000, SLOW_LINKS).withPs(0.9));
    }

    private static Usage getsAndSets(double reads) {
        return Usage.mediaWiki(Network.RACKS)
                .withMix(Map.of(RequestType.GET_HIT, reads, RequestType.SET, 1 - reads), Network.RACKS);
    }

    public Load withPs(double ps) {
        return with(usage.withPs(ps, Network.RACKS));
    }

    public Load withReadShare(double reads) {
        return with(usage.withReadShare(reads, Network.RACKS));
    }

    public Load withObjectBytes(int bytes) {
        return with(usage.withObjectBytes(bytes));
    }

    public Load withDelays(Profile.Delays other) {
        return new Load(name, usage, sharedKeys, requests, other);
    }

    public Load withRequests(int count) {
        return new Load(name, usage, sharedKeys, count, delays);
    }

    private Load with(Usage other) {
        return new Load(name, other, sharedKeys, requests, delays);
    }
}
