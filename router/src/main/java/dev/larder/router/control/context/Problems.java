package dev.larder.router.control.context;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What keeps this router from going on, by subject. A problem stands until its subject is cleared, however often the
 * work is tried again, and is logged only when it is new. Any thread may read it.
 */
public final class Problems {
    private static final Logger LOG = LoggerFactory.getLogger(Problems.class);

    private final Map<String, String> bySubject = new LinkedHashMap<>();

    /** {@code text} must not change while the cause stays the same. */
    public synchronized void report(String subject, String text) {
        if (!text.equals(bySubject.put(subject, text))) {
            LOG.warn("{}", text);
        }
    }

    public synchronized void clear(String subject) {
        String text = bySubject.remove(subject);
        if (text != null) {
            LOG.info("no longer a problem: {}", text);
        }
    }

    /** Clears the subjects with this prefix, except those that are still {@code current}. */
    public synchronized void keepOnly(String prefix, Collection<String> current) {
        List.copyOf(bySubject.keySet()).stream()
                .filter(subject -> subject.startsWith(prefix) && !current.contains(subject))
                .forEach(this::clear);
    }

    /** All that stand, or null. */
    public synchronized @Nullable String summary() {
        return bySubject.isEmpty()
                ? null
                : bySubject.values().stream().distinct().collect(Collectors.joining("; "));
    }
}
