package dev.larder.cli.options;

import dev.larder.routing.NodeAddress;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.TypeConversionException;

/** Reads the values of flags. */
public final class Quantities {
    private static final Pattern DURATION = Pattern.compile("(\\d{1,9}(?:\\.\\d+)?)(ms|s|m|h)");
    private static final Pattern SIZE = Pattern.compile("(\\d{1,12})(?:([kmg])i?)?b?");

    private Quantities() {}

    static Duration duration(String text) {
        Matcher parts = DURATION.matcher(text.toLowerCase(Locale.ROOT));
        if (!parts.matches()) {
            throw new TypeConversionException('"' + text + "\" is not a duration such as 500ms, 10s, 5m or 1h");
        }
        long unitMillis = switch (parts.group(2)) {
            case "ms" -> 1;
            case "s" -> 1000;
            case "m" -> 60_000;
            default -> 3_600_000;
        };
        return Duration.ofMillis(Math.round(Double.parseDouble(parts.group(1)) * unitMillis));
    }

    public static NodeAddress node(String text) {
        try {
            return NodeAddress.parse(text);
        } catch (IllegalArgumentException e) {
            throw new TypeConversionException(e.getMessage());
        }
    }

    public static long within(String flag, long value, long min, long max) {
        if (value < min || value > max) {
            throw new UsageException(flag + " must be from " + min + " to " + max + ", not " + value);
        }
        return value;
    }

    public static double between(String flag, double value, double min, double max) {
        if (!(value >= min && value <= max)) {
            throw new UsageException(
                    (flag + " must be from " + min + " to " + max + ", not " + value).replaceAll("\\.0(?!\\d)", ""));
        }
        return value;
    }

    private static long size(String text, int shiftWithoutUnit) {
        Matcher parts = SIZE.matcher(text.toLowerCase(Locale.ROOT));
        if (!parts.matches()) {
            throw new TypeConversionException('"' + text + "\" is not a size such as 512k, 64m or 2g");
        }
        int shift = parts.group(2) == null ? shiftWithoutUnit : 10 * (1 + "kmg".indexOf(parts.group(2)));
        return Math.min(Long.parseLong(parts.group(1)), Long.MAX_VALUE >> shift) << shift;
    }

    /** A size in bytes, unless it has a unit. */
    public static final class Bytes implements CommandLine.ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            return size(text, 0);
        }
    }

    /** A size in mebibytes, unless it has a unit. */
    public static final class Mebibytes implements CommandLine.ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            return size(text, 20);
        }
    }
}
