package dev.larder.monitoring;

import dev.larder.net.http.HttpEndpoint;
import dev.larder.net.stats.Metric;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;

/** Writes metrics in Prometheus's text format. */
final class Exposition {
    private static final String PREFIX = "larder_";

    private Exposition() {}

    static HttpEndpoint.Response of(List<Metric> metrics) {
        var writer = PrometheusTextFormatWriter.create();
        var text = new ByteArrayOutputStream();
        try {
            writer.write(
                    text,
                    new MetricSnapshots(
                            metrics.stream().map(Exposition::snapshot).toList()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new HttpEndpoint.Response(200, writer.getContentType(), text.toByteArray());
    }

    private static MetricSnapshot snapshot(Metric metric) {
        return switch (metric) {
            case Metric.Count(String name, String help, List<Metric.Sample> samples) -> {
                var counter = CounterSnapshot.builder().name(PREFIX + name).help(help);
                samples.forEach(sample -> counter.dataPoint(CounterSnapshot.CounterDataPointSnapshot.builder()
                        .value(sample.value())
                        .labels(Labels.of(sample.labels()))
                        .build()));
                yield counter.build();
            }
            case Metric.Gauge(String name, String help, List<Metric.Sample> samples) -> {
                var gauge = GaugeSnapshot.builder().name(PREFIX + name).help(help);
                samples.forEach(sample -> gauge.dataPoint(GaugeSnapshot.GaugeDataPointSnapshot.builder()
                        .value(sample.value())
                        .labels(Labels.of(sample.labels()))
                        .build()));
                yield gauge.build();
            }
            case Metric.Histogram histogram ->
                HistogramSnapshot.builder()
                        .name(PREFIX + histogram.name())
                        .help(histogram.help())
                        .dataPoint(HistogramSnapshot.HistogramDataPointSnapshot.builder()
                                .classicHistogramBuckets(
                                        ClassicHistogramBuckets.of(histogram.bounds(), histogram.counts()))
                                .sum(histogram.sum())
                                .build())
                        .build();
        };
    }
}
