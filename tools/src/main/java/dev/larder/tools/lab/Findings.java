package dev.larder.tools.lab;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvGenerator;
import dev.larder.tools.bench.Figures;
import dev.larder.tools.bench.RateSearch;
import dev.larder.tools.load.Load;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that a comparison measured, and its forms for programs.
 *
 * @param facts about the machine and the servers' versions
 */
public record Findings(
        Map<String, String> facts,
        Point base,
        @Nullable Variable swept,
        @Nullable RateSearch search,
        List<Series> series) {
    /** Names a series among all. */
    String name(Series one) {
        return one.contender().label()
                + (swept == null ? "" : " " + plain(one.point().value()));
    }

    static String plain(double value) {
        return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
    }

    public List<String> warnings() {
        var sources = new LinkedHashMap<String, Set<String>>();
        series.forEach(one -> one.rounds()
                .forEach(round -> round.warnings()
                        .forEach(warning -> sources.computeIfAbsent(warning, _ -> new LinkedHashSet<>())
                                .add(name(one)))));
        return Stream.concat(
                        Machine.whyTooBusy(facts).stream(),
                        sources.entrySet().stream()
                                .map(source -> source.getKey() + " (" + String.join(", ", source.getValue()) + ")"))
                .toList();
    }

    /** The rate as a multiple of the best other contender's at the same point, if there is one with a rate. */
    OptionalDouble lead(Series one) {
        return series.stream()
                .filter(other -> other.point().value() == one.point().value() && other.contender() != one.contender())
                .mapToDouble(Series::medianRate)
                .filter(rate -> rate > 0)
                .map(rate -> one.medianRate() / rate)
                .min();
    }

    public String json() {
        var json = Figures.object()
                .put("format", "larder-compare")
                .put("version", 1)
                .put("goal", search == null ? null : search.goal());
        facts.forEach(json.putObject("machine")::put);
        var results = json.putArray("results");
        for (Series one : series) {
            ObjectNode result = heading(one)
                    .put("ops_per_s", one.medianRate())
                    .put("least_ops_per_s", one.leastRate())
                    .put("most_ops_per_s", one.mostRate())
                    .put("p99_us", one.whole().micros(99));
            lead(one).ifPresent(lead -> result.put("times_best_other", lead));
            var rounds = result.putArray("rounds");
            one.rounds().forEach(round -> rounds.add(figures(round)));
            results.add(result);
        }
        warnings().forEach(json.putArray("warnings")::add);
        return json.toPrettyString() + "\n";
    }

    private ObjectNode heading(Series one) {
        Load load = one.point().load();
        return Figures.object()
                .put("server", one.contender().label())
                .put("sweep", swept == null ? "" : swept.label())
                .put("value", one.point().value())
                .put("setup", one.point().setup().description())
                .put(
                        "load",
                        load.speaking(one.contender().speaks(load.protocol())).description());
    }

    private static ObjectNode figures(Series.Round round) {
        return Figures.of(round.measured()).put("ops_per_s", round.rate());
    }

    /** A row for each round. */
    public String csv() {
        var rows = new ArrayList<ObjectNode>();
        for (Series one : series) {
            int number = 0;
            for (Series.Round round : one.rounds()) {
                ObjectNode row = heading(one).put("round", ++number);
                row.setAll(figures(round));
                row.remove("cores");
                rows.add(row.put("warnings", String.join("; ", round.warnings())));
            }
        }
        List<String> columns = rows.stream()
                .flatMap(row -> row.properties().stream())
                .map(Map.Entry::getKey)
                .distinct()
                .toList();
        var text = new StringWriter();
        try (CsvGenerator csv = new CsvFactory().createGenerator(text)) {
            csv.writeArray(columns.toArray(String[]::new), 0, columns.size());
            for (ObjectNode row : rows) {
                csv.writeArray(
                        columns.stream().map(column -> cell(row.path(column))).toArray(String[]::new),
                        0,
                        columns.size());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toString();
    }

    /** Text that a spreadsheet would run as a formula gets an apostrophe, also after a separator of another locale. */
    static String cell(JsonNode value) {
        return value.isNumber()
                ? plain(value.asDouble())
                : value.asText().replaceAll("(^|[;,\\t\\r\\n])(?=[\\s\"]*[=+@-])", "$1'");
    }
}
