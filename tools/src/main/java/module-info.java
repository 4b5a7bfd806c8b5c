/** Larder's tools. Not a public API. */
@SuppressWarnings("module") // The module that reads this one is compiled later.
module dev.larder.tools {
    requires com.fasterxml.jackson.databind;
    requires com.fasterxml.jackson.dataformat.csv;
    requires dev.larder.client;
    requires transitive dev.larder.placement;
    requires HdrHistogram;
    requires static transitive org.jspecify;

    exports dev.larder.tools to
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
}
