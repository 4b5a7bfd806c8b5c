package dev.larder.protocol;

/** Reads decimal numbers as memcached does, without allocating. A bad one gives 0 and sets {@link #failed}. */
public final class Decimals {
    private static final long MAX_UNSIGNED_TENTH = Long.divideUnsigned(-1, 10);

    /** Stays set until the caller clears it, so that several numbers can be checked at once. */
    public boolean failed;

    public long unsigned(byte[] bytes, int from, int to) {
        if (from < to && bytes[from] == '+') {
            from++;
        }
        if (from == to) {
            return fail();
        }
        long value = 0;
        for (int i = from; i < to; i++) {
            int digit = bytes[i] - '0';
            if (digit < 0 || digit > 9 || value < 0 || value > MAX_UNSIGNED_TENTH) {
                return fail();
            }
            if (value == MAX_UNSIGNED_TENTH && digit > 5) {
                return fail();
            }
            value = value * 10 + digit;
        }
        return value;
    }

    public long signed(byte[] bytes, int from, int to) {
        boolean negative = to - from > 1 && bytes[from] == '-' && bytes[from + 1] != '+';
        long magnitude = unsigned(bytes, negative ? from + 1 : from, to);
        if (magnitude < 0 && !(negative && magnitude == Long.MIN_VALUE)) {
            return fail();
        }
        return negative ? -magnitude : magnitude;
    }

    /** As Redis reads integers: no plus sign, and no leading zero. */
    public long canonical(byte[] bytes, int from, int to) {
        int first = from < to && bytes[from] == '-' ? from + 1 : from;
        boolean padded = first < to && (bytes[first] == '+' || (bytes[first] == '0' && to - from > 1));
        return padded ? fail() : signed(bytes, from, to);
    }

    public long atMost(long max, byte[] bytes, int from, int to) {
        long value = unsigned(bytes, from, to);
        return value < 0 || value > max ? fail() : value;
    }

    /** A stored counter may have white space before it, and anything after white space that follows it. */
    public long counter(byte[] bytes, int from, int to) {
        while (from < to && isSpace(bytes[from])) {
            from++;
        }
        int end = from;
        while (end < to && !isSpace(bytes[end]) && bytes[end] != 0) {
            end++;
        }
        return unsigned(bytes, from, end);
    }

    private static boolean isSpace(byte b) {
        return b == ' ' || (b >= '\t' && b <= '\r');
    }

    private long fail() {
        failed = true;
        return 0;
    }
}
