package dev.larder.cli.config;

import dev.larder.net.StartupException;
import java.util.List;

/**
 * One key of a YAML file. Values stay as they were written, so {@code 0700} is not 448.
 *
 * @param place the file and the line
 * @param values empty for a map
 * @param entries empty unless it is a map
 */
record Setting(Place place, String key, Shape shape, List<String> values, List<Setting> entries) {
    enum Shape {
        SINGLE,
        LIST,
        MAP
    }

    String onlyValue() {
        if (shape != Shape.SINGLE) {
            throw shape == Shape.LIST
                    ? mistake("takes one value, not a list")
                    : mistake("takes no keys of its own; put a value with braces in quotes");
        }
        return values.getFirst();
    }

    /** The complaint is a predicate, of which the key is the subject. */
    StartupException mistake(String complaint) {
        return place.mistake('"' + key + "\" " + complaint);
    }
}
