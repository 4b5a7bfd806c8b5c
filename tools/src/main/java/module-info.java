/** Larder's tools. Not a public API. */
@SuppressWarnings("module") // The module that reads this one is compiled later.
module dev.larder.tools {
    requires transitive com.fasterxml.jackson.databind;
    requires com.fasterxml.jackson.dataformat.csv;
    requires dev.larder.client;
    requires transitive dev.larder.placement;
    requires transitive dev.larder.net;
    requires transitive HdrHistogram;
    requires com.github.luben.zstd_jni;
    requires java.management;
    requires org.apache.commons.rng.api;
    requires org.apache.commons.rng.sampling;
    requires static transitive org.jspecify;

    exports dev.larder.tools to
            dev.larder.cli;
    exports dev.larder.tools.bench to
            dev.larder.cli;
    exports dev.larder.tools.lab to
            dev.larder.cli;
    exports dev.larder.tools.load to
            dev.larder.cli;
    exports dev.larder.tools.doctor to
            com.fasterxml.jackson.databind,
            dev.larder.cli;
    exports dev.larder.tools.locality to
            dev.larder.cli;
    exports dev.larder.tools.plan to
            dev.larder.cli;
    exports dev.larder.tools.profile to
            dev.larder.cli;
    exports dev.larder.tools.report to
            dev.larder.cli;
    exports dev.larder.tools.simulate to
            dev.larder.cli;
    exports dev.larder.tools.stream to
            dev.larder.cli;
    exports dev.larder.tools.trace to
            dev.larder.cli;
}
