package dev.larder.protocol.redis;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;

/** A sorted set's scores, as text and as a member's value, which is the 8 bytes of the double. */
public final class Scores {
    private static final Pattern NUMBER = Pattern.compile("[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?");
    private static final Pattern INFINITY = Pattern.compile("(?i)[+-]?inf(inity)?");
    private static final int MAX_CHARACTERS = 400;
    private static final MathContext SEVENTEEN_DIGITS = new MathContext(17, RoundingMode.HALF_EVEN);

    private Scores() {}

    /** NaN if it is no number. */
    static double parse(String text) {
        if (text.length() <= MAX_CHARACTERS && NUMBER.matcher(text).matches()) {
            double number = Double.parseDouble(text);
            return Double.isInfinite(number) ? Double.NaN : number;
        }
        return !INFINITY.matcher(text).matches()
                ? Double.NaN
                : text.startsWith("-") ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY;
    }

    /** As C's {@code %.17g} does, which Redis uses. */
    public static String format(double number) {
        if (!Double.isFinite(number)) {
            return Double.isNaN(number) ? "nan" : number > 0 ? "inf" : "-inf";
        }
        if (Math.abs(number) < 1e17 && number == Math.rint(number)) {
            return Long.toString((long) number);
        }
        BigDecimal rounded = new BigDecimal(number).round(SEVENTEEN_DIGITS).stripTrailingZeros();
        int exponent = rounded.precision() - rounded.scale() - 1;
        return exponent >= -4 && exponent < 17
                ? rounded.toPlainString()
                : String.format(
                        Locale.ROOT,
                        "%se%+03d",
                        rounded.movePointLeft(exponent).stripTrailingZeros().toPlainString(),
                        exponent);
    }

    static byte[] toValue(double score) {
        return ByteBuffer.allocate(Double.BYTES).putDouble(score).array();
    }

    static double of(byte[] value) {
        return ByteBuffer.wrap(value).getDouble();
    }

    /** The order of a sorted set. */
    public static int compare(byte[] member, byte[] value, byte[] otherMember, byte[] otherValue) {
        double score = of(value);
        double other = of(otherValue);
        return score < other ? -1 : score > other ? 1 : Arrays.compareUnsigned(member, otherMember);
    }
}
