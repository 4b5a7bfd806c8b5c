package dev.larder.acceptance.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Takes JSON apart by the paths of its fields, so that a comparison allows new fields and names a lost one. */
final class JsonFields {
    private JsonFields() {}

    /** Paths such as {@code .nodes[].name}. */
    static Set<String> names(JsonNode json) {
        return leaves(json).keySet().stream()
                .map(path -> path.replaceAll("\\[\\d+]", "[]"))
                .collect(Collectors.toCollection(TreeSet::new));
    }

    static void assertKeeps(JsonNode present, JsonNode released) {
        Map<String, JsonNode> found = leaves(present);
        assertThat(released).as("the released JSON").isNotEmpty();
        leaves(released).forEach((path, expected) -> {
            JsonNode actual = found.get(path);
            if (expected.isFloatingPointNumber() && actual != null && actual.isNumber()) {
                double tolerance = 1e-9 * Math.abs(expected.asDouble());
                assertThat(actual.asDouble()).as(path).isCloseTo(expected.asDouble(), within(tolerance));
            } else {
                assertThat(String.valueOf(found.containsKey(path) ? actual : "missing"))
                        .as(path)
                        .isEqualTo(expected.toString());
            }
        });
    }

    private static Map<String, JsonNode> leaves(JsonNode json) {
        Map<String, JsonNode> leaves = new LinkedHashMap<>();
        collect("", json, leaves);
        return leaves;
    }

    private static void collect(String path, JsonNode json, Map<String, JsonNode> leaves) {
        if (json.isEmpty()) {
            leaves.put(path, json);
        } else if (json.isArray()) {
            for (int i = 0; i < json.size(); i++) {
                collect(path + "[" + i + "]", json.get(i), leaves);
            }
        } else {
            json.properties().forEach(field -> collect(path + "." + field.getKey(), field.getValue(), leaves));
        }
    }
}
