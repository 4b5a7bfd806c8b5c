package dev.larder.tools.bench;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.larder.tools.Table;
import dev.larder.tools.load.Counts;
import dev.larder.tools.load.CpuUse;
import dev.larder.tools.load.Measurement;
import java.util.Map;
import java.util.Optional;

/** A measurement as named numbers. Every JSON and CSV result takes its names from here. */
public final class Figures {
    private Figures() {}

    public static ObjectNode object() {
        return JsonNodeFactory.instance.objectNode();
    }

    public static ObjectNode of(Measurement measured) {
        ObjectNode json = counts(measured.counts())
                .put("ops_per_s", measured.opsPerSecond())
                .put("offered_per_s", measured.offeredRate())
                .put("start_ms", measured.startMillis())
                .put("seconds", measured.seconds())
                .put("mean_us", measured.latencyNanos().getMean() / 1e3)
                .put("p50_us", measured.micros(50))
                .put("p90_us", measured.micros(90))
                .put("p99_us", measured.micros(99))
                .put("p999_us", measured.micros(99.9))
                .put("max_us", measured.micros(100))
                .put("generator_busy", measured.strain().busyShare())
                .put("generator_lag_p99_us", measured.strain().lagP99Micros());
        CpuUse cpu = measured.cpu();
        cpu.generator().ifPresent(split -> putSplit(json, "generator", split, measured));
        cpu.servers().ifPresent(split -> putSplit(json, "server", split, measured));
        if (!cpu.cores().isEmpty()) {
            json.put("softirq_us_per_op", measured.microsPerOp(cpu.softInterrupts()));
        }
        var cores = json.putArray("cores");
        for (CpuUse.Core core : cpu.cores()) {
            cores.addObject()
                    .put("name", core.name())
                    .put("user_percent", core.percent(core.user()))
                    .put("system_percent", core.percent(core.system()))
                    .put("softirq_percent", core.percent(core.softInterrupts()))
                    .put("stolen_percent", core.percent(core.stolen()))
                    .put("idle_percent", core.percent(core.idle()));
        }
        measured.warnings().forEach(json.putArray("warnings")::add);
        return json;
    }

    static ObjectNode counts(Counts counts) {
        return object().put("ops", counts.ops())
                .put("gets", counts.gets())
                .put("sets", counts.sets())
                .put("hits", counts.hits())
                .put("misses", counts.misses())
                .put("errors", counts.errors())
                .put("unsent", counts.unsent());
    }

    private static void putSplit(ObjectNode json, String who, CpuUse.Split split, Measurement measured) {
        json.put(who + "_user_us_per_op", measured.microsPerOp(split.user()))
                .put(who + "_system_us_per_op", measured.microsPerOp(split.system()));
    }

    /** A table's cell. */
    public static Object hitPercent(Counts counts) {
        long asked = counts.hits() + counts.misses();
        return asked == 0 ? "-" : (Object) (100.0 * counts.hits() / asked);
    }

    /** Each core's shares, for each named measurement. */
    public static Table cores(Map<String, Measurement> measurements) {
        var table = new Table(
                "cores",
                "CPU by core, from every process on the machine",
                "core",
                "user %",
                "system %",
                "softirq %",
                "stolen %",
                "idle %");
        measurements.forEach((name, measured) -> measured.cpu()
                .cores()
                .forEach(core -> table.add(
                        (name + " " + core.name()).strip(),
                        core.percent(core.user()),
                        core.percent(core.system()),
                        core.percent(core.softInterrupts()),
                        core.percent(core.stolen()),
                        core.percent(core.idle()))));
        return table;
    }

    public static Table costs(Map<String, Measurement> measurements) {
        var table = new Table(
                "cpu",
                "CPU for each operation, in microseconds",
                "",
                "server user",
                "server system",
                "machine softirq",
                "generator user",
                "generator system");
        measurements.forEach((name, measured) -> table.add(
                name,
                cost(measured, measured.cpu().servers().map(CpuUse.Split::user)),
                cost(measured, measured.cpu().servers().map(CpuUse.Split::system)),
                measured.microsPerOp(measured.cpu().softInterrupts()),
                cost(measured, measured.cpu().generator().map(CpuUse.Split::user)),
                cost(measured, measured.cpu().generator().map(CpuUse.Split::system))));
        return table;
    }

    private static Object cost(Measurement measured, Optional<Double> seconds) {
        return seconds.<Object>map(measured::microsPerOp).orElse("-");
    }
}
