package dev.larder.net.stats;

import java.util.LinkedHashMap;
import java.util.Map;

/** Named figures, in order. */
public final class StatList {
    private final Map<String, String> values = new LinkedHashMap<>();

    public StatList put(String name, long value) {
        return put(name, Long.toString(value));
    }

    public StatList put(String name, boolean on) {
        return put(name, on ? "yes" : "no");
    }

    public StatList put(String name, String value) {
        values.put(name, value);
        return this;
    }

    /** For figures that tools expect, and that count events which cannot happen in Larder. */
    public StatList zeroes(String spacedNames) {
        for (String name : spacedNames.split(" ", -1)) {
            put(name, 0);
        }
        return this;
    }

    /** Adds those of the figures that are not here yet. */
    public StatList addMissing(Map<String, String> figures) {
        figures.forEach(values::putIfAbsent);
        return this;
    }

    public Map<String, String> toMap() {
        return values;
    }
}
