package dev.larder.protocol.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The scripts that a process knows, by their SHA-1. Those that were used longest ago give way. Any thread may use it. */
public final class ScriptSources {
    public static final String UNKNOWN = "NOSCRIPT No matching script. Please use EVAL.";

    private static final int MAX_BYTES = 8 << 20;
    private static final int ENTRY_BYTES = 200;

    private final Map<String, byte[]> sources = new LinkedHashMap<>(16, 0.75f, true);
    private long bytes;

    public static String sha1(byte[] source) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-1").digest(source));
        } catch (NoSuchAlgorithmException e) {
            throw new AssertionError("every Java has SHA-1", e);
        }
    }

    /** Returns its SHA-1. */
    public String add(byte[] source) {
        String sha = sha1(source);
        synchronized (this) {
            bytes += sources.put(sha, source) == null ? ENTRY_BYTES + source.length : 0;
            for (Iterator<byte[]> eldest = sources.values().iterator();
                    bytes > MAX_BYTES && sources.size() > 1;
                    eldest.remove()) {
                bytes -= ENTRY_BYTES + eldest.next().length;
            }
        }
        return sha;
    }

    public synchronized byte @Nullable [] get(String sha) {
        return sources.get(sha.toLowerCase(Locale.ROOT));
    }

    /** Those that are known, each with its source. */
    public Map<String, String> find(List<String> shas) {
        var found = new LinkedHashMap<String, String>();
        for (String sha : shas) {
            byte[] source = get(sha);
            if (source != null) {
                found.put(sha, new String(source, ISO_8859_1));
            }
        }
        return found;
    }

    public synchronized void clear() {
        sources.clear();
        bytes = 0;
    }
}
