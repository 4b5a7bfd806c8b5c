package dev.larder.cli.serve;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.placement.HashTag;
import dev.larder.placement.Ketama;
import dev.larder.placement.KetamaHash;
import dev.larder.placement.Partition;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that choose whose ketama {@code --partition ketama} agrees with. */
@HelpGroup(Topic.KETAMA)
final class KetamaFlags {
    enum RingKind {
        WEIGHTED,
        UNWEIGHTED,
        MODULA
    }

    @Option(
            names = "--ketama-hash",
            paramLabel = "NAME",
            description =
                    "The key hash: md5, fnv1_64, fnv1a_64, fnv1_32, fnv1a_32, one_at_a_time, crc16, crc32, crc32a, hsieh, jenkins or murmur (default: md5).")
    KetamaHash hash = KetamaHash.MD5;

    @Option(
            names = "--ketama-ring",
            paramLabel = "NAME",
            description = "weighted: twemproxy's and libketama's. unweighted: libmemcached's plain ketama."
                    + " modula: twemproxy's modula. (default: weighted)")
    RingKind ring = RingKind.WEIGHTED;

    @Option(
            names = "--ketama-weights",
            split = ",",
            paramLabel = "NODE=N",
            description = "Weights by node name, or by host:port for a node without one (default: 1 each).")
    Map<String, Integer> weights = new LinkedHashMap<>();

    @Option(
            names = "--ketama-hash-tag",
            paramLabel = "XY",
            description = "Place a key by the part between these two characters, such as {} (default: off).")
    @Nullable
    String tag;

    /** Whether any flag differs from its default, which is a mistake with another partition. */
    boolean isCustomised() {
        return hash != KetamaHash.MD5 || ring != RingKind.WEIGHTED || !weights.isEmpty() || tag != null;
    }

    Partition partition(List<String> names, boolean hashTags) {
        checkWeights(names);
        HashTag narrowing = parseTag(hashTags);
        return switch (ring) {
            case WEIGHTED -> Partition.ketama(Ketama.weightedRing(names, weights), hash, narrowing);
            case UNWEIGHTED -> Partition.ketama(Ketama.unweightedRing(names, hash), hash, narrowing);
            case MODULA -> Ketama.modula(names, weights, hash, narrowing);
        };
    }

    private @Nullable HashTag parseTag(boolean hashTags) {
        try {
            return tag != null ? HashTag.parse(tag) : hashTags ? HashTag.BRACES : null;
        } catch (IllegalArgumentException e) {
            throw new UsageException("--ketama-hash-tag: " + e.getMessage(), e);
        }
    }

    private void checkWeights(List<String> names) {
        if (ring == RingKind.UNWEIGHTED && !weights.isEmpty()) {
            throw new UsageException("--ketama-weights needs --ketama-ring weighted");
        }
        weights.forEach((name, weight) -> {
            if (!names.contains(name)) {
                throw new UsageException("--ketama-weights: no node is named \"" + name + "\"; the names are "
                        + String.join(", ", names));
            }
            if (weight < 1) {
                throw new UsageException("--ketama-weights: " + name + " weighs " + weight + "; the least is 1");
            }
        });
    }
}
