package dev.larder.protocol.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Listed;
import dev.larder.protocol.MalformedReplyException;
import dev.larder.protocol.Op;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import java.net.URLDecoder;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;

/** memcached's three ways to list keys, made of scans. Every item is in slab class 1. */
public final class Listings {
    static final String METADUMP = "metadump";
    static final String MGDUMP = "mgdump";
    public static final String CACHEDUMP = "cachedump";

    /** A scan whose text is this and a prefix may leave out the keys that lack the prefix. */
    public static final String PREFIXED = "prefixed ";

    /** The request whose reply {@link #parseMetadump} reads. */
    public static final String METADUMP_REQUEST = "lru_crawler metadump hash\r\n";

    private static final int PAGE_ITEMS = 500;
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private Listings() {}

    /** A listing of a class that has no items needs no scan. The command's opaque counts down a limit, if not 0. */
    static void begin(Command command, String style, boolean anyItems, long limit) {
        command.op = anyItems ? Op.SCAN : Op.ANSWER;
        command.text = style;
        command.initial = PAGE_ITEMS;
        command.opaque = limit == 0 || limit > Integer.MAX_VALUE ? Integer.MAX_VALUE : (int) limit;
    }

    /** memcached's whole reply to this listing when it runs with {@code -X}. */
    public static String forbidden(Command command) {
        return switch (command.text) {
            case MGDUMP -> "ERROR key dump not allowed";
            case CACHEDUMP -> "CLIENT_ERROR stats cachedump not allowed";
            default -> "ERROR metadump not allowed";
        };
    }

    static boolean isListing(Command command) {
        return command.initial == PAGE_ITEMS;
    }

    static void writePage(Command command, Result result, Output out) {
        if (command.number == 0 && !command.text.equals(CACHEDUMP)) {
            out.put("OK").endLine();
        }
        for (Listed item : result.listed) {
            if (command.text.equals(METADUMP)) {
                metadump(item, out);
            } else if (command.text.equals(MGDUMP)) {
                boolean text = MemcachedRequests.isTextKey(item.key(), item.key().length);
                out.put("mg ").put(text ? item.key() : Base64.getEncoder().encode(item.key()));
                out.put(text ? "" : " b").endLine();
            } else if (command.opaque > 0 && MemcachedRequests.isTextKey(item.key(), item.key().length)) {
                command.opaque--;
                out.put("ITEM ")
                        .put(item.key())
                        .put(" [")
                        .putUnsigned(item.size())
                        .put(" b; ");
                out.putUnsigned(Math.max(0, item.expiresUnixSeconds()))
                        .put(" s]")
                        .endLine();
            }
        }
        if (!hasMore(command, result)) {
            out.put(command.text.equals(MGDUMP) ? "EN" : "END").endLine();
        }
    }

    static boolean hasMore(Command command, Result result) {
        return result.status == Status.OK && result.number != 0 && command.opaque > 0;
    }

    private static void metadump(Listed item, Output out) {
        out.put("key=");
        for (byte b : item.key()) {
            if (b > 0 && (Character.isLetterOrDigit(b) || "-._~".indexOf(b) >= 0)) {
                out.put(b);
            } else {
                out.put('%').put(HEX.toHexDigits(b));
            }
        }
        out.put(" exp=").putSigned(item.expiresUnixSeconds()).put(" la=").putSigned(item.accessUnixSeconds());
        out.put(" cas=").putUnsigned(item.cas()).put(item.fetched() ? " fetch=yes" : " fetch=no");
        out.put(" cls=1 size=").putUnsigned(item.size());
        if (item.flags() != Listed.UNKNOWN_FLAGS) {
            out.put(" flags=").putUnsigned(item.flags());
        }
        out.put(" \n");
    }

    /** Reads one line of memcached's own metadump. */
    public static Listed parseMetadump(String line) {
        var fields = new HashMap<String, String>();
        for (String field : line.strip().split(" ", -1)) {
            int equals = field.indexOf('=');
            fields.put(field.substring(0, Math.max(0, equals)), field.substring(equals + 1));
        }
        try {
            return new Listed(
                    URLDecoder.decode(fields.getOrDefault("key", "%"), ISO_8859_1)
                            .getBytes(ISO_8859_1),
                    Long.parseLong(fields.getOrDefault("exp", "")),
                    Long.parseLong(fields.getOrDefault("la", "0")),
                    Long.parseUnsignedLong(fields.getOrDefault("cas", "0")),
                    "yes".equals(fields.get("fetch")),
                    Long.parseLong(fields.getOrDefault("size", "0")),
                    fields.containsKey("flags") ? Long.parseLong(fields.get("flags")) : Listed.UNKNOWN_FLAGS,
                    false);
        } catch (IllegalArgumentException e) {
            throw new MalformedReplyException("it answered \"" + line.strip() + "\" to lru_crawler metadump");
        }
    }
}
