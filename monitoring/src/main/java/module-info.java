/** Larder's metrics and dashboard. Not a public API. */
@SuppressWarnings("module") // The module that reads this one is compiled later.
module dev.larder.monitoring {
    requires transitive dev.larder.net;
    requires io.prometheus.metrics.model;
    requires io.prometheus.writer.text;

    exports dev.larder.monitoring to
            dev.larder.cli;
}
