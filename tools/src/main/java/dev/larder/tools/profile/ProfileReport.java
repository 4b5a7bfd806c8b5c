package dev.larder.tools.profile;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.placement.Flow;
import dev.larder.placement.RequestType;
import dev.larder.placement.Usage;
import dev.larder.tools.Table;
import dev.larder.tools.report.Chart;
import dev.larder.tools.report.Report;
import java.net.URLDecoder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A profile, for people. */
public final class ProfileReport {
    private static final String UNKNOWN = "unknown";
    private static final Pattern ESCAPES = Pattern.compile("(%\\p{XDigit}{2})+");

    private ProfileReport() {}

    public static Report of(Profile profile) {
        Profile.Extent extent = profile.extent();
        Usage usage = profile.basis().usage();
        var report = new Report("Larder profile");
        report.paragraph("%d rows over %s s, with %d keys: a sample of %s%%. Left out: %d errors and %d cut lines."
                .formatted(
                        extent.rows(),
                        Table.cell(extent.seconds()),
                        extent.keys(),
                        Table.cell(100 * extent.sample()),
                        extent.errors(),
                        extent.cutLines()));
        profile.basis().cautions().forEach(caution -> report.paragraph("Caution: " + caution));
        var types = new LinkedHashMap<String, Double>();
        usage.flows().forEach(flow -> types.merge(flow.type().label(), 100 * flow.share(), Double::sum));
        var clients = new LinkedHashMap<String, Double>();
        var clientTable = new Table("clients", "Clients per key", "clients", "keys %");
        profile.clientsPerKey().forEach((range, share) -> clients.put(range, 100 * share));
        clients.forEach(clientTable::add);
        return report.charts(List.of(
                        new Chart.Bars("Requests by type, %", types),
                        new Chart.Bars("Keys by their number of clients, %", clients)))
                .table(summary(profile))
                .table(spreads(profile))
                .heading("Requests")
                .table(types(usage))
                .heading("Keys")
                .table(keys("Most used keys in the sample", profile.mostUsed()))
                .table(keys("Least used keys in the sample", profile.leastUsed()))
                .table(clientTable);
    }

    private static Table summary(Profile profile) {
        Profile.Basis basis = profile.basis();
        Usage usage = basis.usage();
        Profile.Delays delays = basis.delays();
        var table = new Table("summary", "Usage", "measure", "value");
        table.add("racks", basis.racks());
        table.add("requests per second", Objects.<Object>requireNonNullElse(basis.requestsPerSecond(), UNKNOWN));
        table.add("share of requests for keys of one rack (ps)", usage.ps());
        table.add("share of requests for keys of one client", profile.psByClient());
        table.add("read share of commands", usage.readShare());
        table.add("read share of bytes", usage.readBytesShare());
        table.add("requests that a local copy would serve", usage.share(flow -> flow.copy() == Flow.Copy.READS));
        table.add("mean key bytes", usage.mean(Flow::keyBytes));
        table.add("mean wire bytes per request", usage.mean(Flow::wireBytes));
        table.add("mean wait ms", profile.meanWaitMs());
        table.add(
                "ms that each network switch adds to a round trip (switch)",
                delays == null ? UNKNOWN : delays.switchMs());
        table.add("ms for the rest of a round trip (base)", delays == null ? UNKNOWN : delays.baseMs());
        if (profile.pages() != null) {
            table.add("pages", profile.pages().count());
        }
        return table;
    }

    private static Table spreads(Profile profile) {
        var table = new Table("spreads", "Values and pages", "measure", "mean", "median", "p99", "max");
        Profile.Pages pages = profile.pages();
        add(table, "value bytes", profile.valueBytes());
        add(table, "requests per page", pages == null ? null : pages.requests());
        add(table, "wait per page ms", pages == null ? null : pages.waitMs());
        return table;
    }

    private static void add(Table table, String name, Profile.@Nullable Spread spread) {
        if (spread != null) {
            table.add(name, spread.mean(), spread.median(), spread.p99(), spread.max());
        }
    }

    private static Table types(Usage usage) {
        var table = new Table(
                "types",
                "Request types, and the rack that would own their keys",
                "type",
                "requests %",
                "key bytes",
                "value bytes",
                "own %",
                "other %",
                "nobody %");
        for (RequestType type : RequestType.values()) {
            Flow all = usage.merged(type);
            Function<Flow.Owner, Double> owned =
                    owner -> 100 * usage.share(flow -> flow.type() == type && flow.owner() == owner) / all.share();
            if (all.share() > 0) {
                table.add(
                        type.label(),
                        100 * all.share(),
                        all.keyBytes(),
                        all.valueBytes(),
                        owned.apply(Flow.Owner.OWN),
                        owned.apply(Flow.Owner.OTHER),
                        owned.apply(Flow.Owner.NOBODY));
            }
        }
        return table;
    }

    private static Table keys(String title, List<Profile.KeyUse> keys) {
        var table = new Table("keys", title, "key", "requests", "racks", "clients");
        keys.forEach(key -> table.add(readable(key.key()), key.requests(), key.racks(), key.clients()));
        return table;
    }

    /** Undoes the log's percent-encoding for the characters that are safe to print. */
    private static String readable(String key) {
        return ESCAPES.matcher(key).replaceAll(run -> {
            String text = URLDecoder.decode(run.group(), UTF_8);
            return Matcher.quoteReplacement(
                    text.matches("[[\\p{L}\\p{N}\\p{P}\\p{S} ]&&[^\\x{FFFD}]]+") ? text : run.group());
        });
    }
}
