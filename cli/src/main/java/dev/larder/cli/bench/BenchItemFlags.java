package dev.larder.cli.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.Traces;
import dev.larder.cli.options.UsageException;
import dev.larder.tools.load.Keys;
import dev.larder.tools.load.Popularity;
import dev.larder.tools.load.ValueSizes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The keys and values of a benchmark. The second name of a flag is memtier_benchmark's. */
@HelpGroup(Topic.LOAD)
final class BenchItemFlags {
    static final int LARGEST_VALUE_BYTES = 128 << 20;

    private static final Pattern BAND = Pattern.compile("(\\w+)(?:-(\\w+))?(?::(\\d{1,6}))?");

    enum Distribution {
        UNIFORM,
        GAUSSIAN,
        ZIPF
    }

    @Option(names = "--keys", paramLabel = "N", description = "How many keys (default: 100000).")
    long count = 100_000;

    @Option(names = "--key-minimum", paramLabel = "N", description = "The first key's number (default: 0).")
    long first;

    @Option(names = "--key-maximum", paramLabel = "N", description = "The last key's number, instead of --keys.")
    @Nullable
    Long last;

    @Option(
            names = "--key-prefix",
            paramLabel = "TEXT",
            description = "Stands before each key's ten digits (default: bench:).")
    String prefix = "bench:";

    @Option(names = "--distribution", paramLabel = "NAME", description = "uniform (default), gaussian or zipf.")
    @Nullable
    Distribution distribution;

    @Option(names = "--key-pattern", paramLabel = "P:P", description = "R:R, G:G or Z:Z, for the same three.")
    @Nullable
    String pattern;

    @Option(
            names = {"--zipf", "--key-zipf-exp"},
            paramLabel = "EXPONENT",
            description = "Zipf keys with this exponent (default for zipf: 0.99).")
    @Nullable
    Double exponent;

    @Option(names = "--key-median", paramLabel = "N", description = "Gaussian keys' centre (default: the middle).")
    @Nullable
    Long median;

    @Option(names = "--key-stddev", paramLabel = "N", description = "Their deviation (default: a sixth of the keys).")
    @Nullable
    Long deviation;

    @Option(
            names = "--trace",
            paramLabel = "FILE",
            description = "Take keys and sizes, and any writes, deletes and TTLs, from a trace, as simulate does.")
    @Nullable
    Path trace;

    @Option(
            names = {"--value-size", "-d", "--data-size", "--data-size-range", "--data-size-list"},
            paramLabel = "SIZES",
            description = "A size, a range as in 64-4k, or a weighted list as in 64:9,1k-8k:1 (default: 100).")
    String sizes = "100";

    ValueSizes sizes() {
        var bands = new ArrayList<ValueSizes.Band>();
        for (String part : sizes.split(",", -1)) {
            Matcher band = BAND.matcher(part.strip());
            if (!band.matches()) {
                throw new UsageException("--value-size: \"" + part + "\" is not like 100, 64-4k or 64:9");
            }
            int least = bytes("--value-size", band.group(1), 0);
            int most = band.group(2) == null ? least : bytes("the end of a --value-size range", band.group(2), least);
            long weight = band.group(3) == null ? 1 : Long.parseLong(band.group(3));
            bands.add(new ValueSizes.Band(
                    least, most, (int) Quantities.within("a --value-size weight", weight, 1, 100_000)));
        }
        return new ValueSizes(List.copyOf(bands));
    }

    static int bytes(String flag, String text, int least) {
        try {
            return (int) Quantities.within(flag, new Quantities.Bytes().convert(text), least, LARGEST_VALUE_BYTES);
        } catch (CommandLine.TypeConversionException e) {
            throw new UsageException(flag + ": " + e.getMessage(), e);
        }
    }

    List<Path> inputs() {
        return trace == null ? List.of() : List.of(trace);
    }

    Keys keys() {
        if (trace != null) {
            if (distribution != null || pattern != null || exponent != null) {
                throw new UsageException("--trace gives the order of keys; leave out the distribution");
            }
            return new Keys.Trace(
                    Traces.readToSend(trace, sizes().bands().getFirst().leastBytes(), LARGEST_VALUE_BYTES));
        }
        if (!Traces.isKey((prefix + "0123456789").getBytes(UTF_8))) {
            throw new UsageException("--key-prefix must have at most 240 bytes, and no space or control character");
        }
        Quantities.within("--key-minimum", first, 0, Integer.MAX_VALUE - 2);
        long keys = last == null
                ? Quantities.within("--keys", count, 1, Integer.MAX_VALUE - first)
                : Quantities.within("--key-maximum", last, first, Integer.MAX_VALUE - 1) - first + 1;
        return new Keys.Numbered(prefix, (int) first, (int) keys, popularity(keys));
    }

    private Popularity popularity(long keys) {
        Distribution chosen = chosen();
        if ((exponent != null && chosen != Distribution.ZIPF)
                || ((median != null || deviation != null) && chosen != Distribution.GAUSSIAN)) {
            throw new UsageException(
                    "--zipf is for zipf keys, and --key-median and --key-stddev are for gaussian keys");
        }
        return switch (chosen) {
            case UNIFORM -> new Popularity.Uniform();
            case ZIPF -> new Popularity.Zipf(Quantities.between("--zipf", exponent == null ? 0.99 : exponent, 0, 10));
            case GAUSSIAN ->
                new Popularity.Gaussian(
                        median == null
                                ? 0.5
                                : (Quantities.within("--key-median", median, first, first + keys - 1) - first + 0.5)
                                        / keys,
                        deviation == null
                                ? 1.0 / 6
                                : (double) Quantities.within("--key-stddev", deviation, 1, keys) / keys);
        };
    }

    private Distribution chosen() {
        if (pattern != null) {
            return switch (pattern) {
                case "R:R" -> Distribution.UNIFORM;
                case "G:G" -> Distribution.GAUSSIAN;
                case "Z:Z" -> Distribution.ZIPF;
                default -> throw new UsageException("--key-pattern must be R:R, G:G or Z:Z, not " + pattern);
            };
        }
        return distribution != null ? distribution : exponent != null ? Distribution.ZIPF : Distribution.UNIFORM;
    }
}
