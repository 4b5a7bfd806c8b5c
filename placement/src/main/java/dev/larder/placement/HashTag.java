package dev.larder.placement;

/** twemproxy's {@code hash_tag}: a key with something between these two bytes is placed by that part alone. */
public record HashTag(byte open, byte close) {
    /** Redis's. */
    public static final HashTag BRACES = new HashTag((byte) '{', (byte) '}');

    /** Reads two characters, such as <code>{}</code>. */
    public static HashTag parse(String text) {
        if (!text.matches("[!-~]{2}")) {
            throw new IllegalArgumentException('"' + text + "\" is not a tag; write two ASCII characters, such as {}");
        }
        return new HashTag((byte) text.charAt(0), (byte) text.charAt(1));
    }

    KetamaHash.Function narrow(KetamaHash.Function function) {
        return (key, from, to) -> {
            int start = find(open, key, from, to) + 1;
            int end = find(close, key, start, to);
            return start < end && end < to ? function.hash(key, start, end) : function.hash(key, from, to);
        };
    }

    /** Returns {@code to} if the byte is absent. */
    private static int find(byte wanted, byte[] key, int from, int to) {
        for (int at = from; at < to; at++) {
            if (key[at] == wanted) {
                return at;
            }
        }
        return to;
    }
}
