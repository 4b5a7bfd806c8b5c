package dev.larder.spring;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.Comparator;
import java.util.Date;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ReflectionUtils;

/**
 * Turns the keys of one cache into keys that memcached's protocols can carry. Equal keys give the same text in every process,
 * and others give different ones.
 *
 * <p>After the prefix comes a string as it is, or {@code #} and the description of any other object, or {@code ##} and a hash
 * if that would be too long. Entries outlive the process, so this is a stored format, in its first version.
 */
final class CacheKeys {
    private static final int MAX_KEY_BYTES = 250;
    private static final int MAX_PREFIX_BYTES = 200;
    private static final int MAX_NAME_BYTES = 100;
    private static final int MAX_DEPTH = 32;

    final String prefix;

    CacheKeys(String prefix) {
        if (prefix.isEmpty()
                || bytes(prefix) > MAX_PREFIX_BYTES
                || prefix.chars().anyMatch(letter -> letter <= ' ' || letter == 0x7f)) {
            throw new IllegalArgumentException("a cache's prefix is 1 to " + MAX_PREFIX_BYTES
                    + " bytes without spaces, which \"" + prefix + "\" is not");
        }
        this.prefix = prefix;
    }

    /** No cache's prefix begins with another's. */
    static String prefixFor(String cacheName) {
        String name = escape(cacheName).replace(":", "%3A");
        return (bytes(name) > MAX_NAME_BYTES ? hash(name) : name) + ":";
    }

    String of(Object key) {
        String text = key instanceof String plain ? escape(plain) : "#" + escape(describe(key, 0));
        return prefix + (bytes(prefix) + bytes(text) > MAX_KEY_BYTES ? hash(text) : text);
    }

    /** An application's own {@code toString} is not used, since it may leave out what tells two keys apart. */
    private static String describe(@Nullable Object key, int depth) {
        if (key == null) {
            return "null";
        }
        if (depth > MAX_DEPTH) {
            throw new IllegalArgumentException("a cache key refers to itself through "
                    + key.getClass().getName() + "; name a simpler one, as in key = \"#order.id\"");
        }
        if (key instanceof String text) {
            return quote(text);
        }
        if (key instanceof Long) {
            return key.toString();
        }
        if (key instanceof Enum<?> constant) {
            return constant.getDeclaringClass().getName() + "." + constant.name();
        }
        if (key instanceof Date date && key.getClass() == Date.class) {
            return "Date" + date.toInstant();
        }
        if (key instanceof Optional<?> optional) {
            return "Optional" + list(optional.stream(), depth);
        }
        if (key instanceof Set<?> set) {
            return set.stream()
                    .map(each -> describe(each, depth + 1))
                    .sorted()
                    .collect(Collectors.joining(",", "{", "}"));
        }
        if (key instanceof Map<?, ?> map) {
            return "Map" + describe(map.entrySet(), depth);
        }
        if (key instanceof Map.Entry<?, ?> entry) {
            return "Entry" + list(Stream.of(entry.getKey(), entry.getValue()), depth);
        }
        if (key instanceof Collection<?> collection) {
            return list(collection.stream(), depth);
        }
        Class<?> type = key.getClass();
        if (type.isArray()) {
            return "Array" + list(IntStream.range(0, Array.getLength(key)).mapToObj(i -> Array.get(key, i)), depth);
        }
        if (type.getName().startsWith("java.")) {
            return type.getSimpleName() + quote(key.toString());
        }
        return (key instanceof SimpleKey ? "" : type.getName()) + "(" + list(fieldsOf(key), depth) + ")";
    }

    private static Stream<?> fieldsOf(Object key) {
        var fields = new ArrayList<Field>();
        ReflectionUtils.doWithFields(
                key.getClass(),
                fields::add,
                field -> (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0 && !field.isSynthetic());
        fields.forEach(ReflectionUtils::makeAccessible);
        return fields.stream()
                .sorted(Comparator.comparing(Field::getName))
                .<@Nullable Object>map(field -> ReflectionUtils.getField(field, key));
    }

    private static String list(Stream<?> parts, int depth) {
        return parts.map(each -> describe(each, depth + 1)).collect(Collectors.joining(",", "[", "]"));
    }

    private static String quote(String text) {
        return "'" + text.replace("'", "''") + "'";
    }

    private static String escape(String text) {
        var escaped = new StringBuilder(text.length());
        text.codePoints().forEach(point -> {
            if (point <= ' ' || point == 0x7f || point == '%' || point == '#') {
                escaped.append('%').append(HexFormat.of().withUpperCase().toHexDigits((byte) point));
            } else if (Character.getType(point) == Character.SURROGATE) {
                escaped.append("%u").append(Integer.toHexString(point)); // UTF-8 has no bytes for half a pair.
            } else {
                escaped.appendCodePoint(point);
            }
        });
        return escaped.toString();
    }

    private static String hash(String text) {
        try {
            return "##"
                    + Base64.getUrlEncoder()
                            .withoutPadding()
                            .encodeToString(MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }

    private static int bytes(String text) {
        return text.getBytes(UTF_8).length;
    }
}
