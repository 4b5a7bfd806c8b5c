/** The {@code larder} command. */
module dev.larder.cli {
    requires com.fasterxml.jackson.databind;
    requires com.fasterxml.jackson.dataformat.yaml;
    requires dev.larder.client;
    requires dev.larder.monitoring;
    requires dev.larder.node;
    requires dev.larder.router;
    requires dev.larder.tools;
    requires info.picocli;
    requires java.net.http;
    requires jdk.unsupported;

    opens dev.larder.cli to
            info.picocli;
    opens dev.larder.cli.analyse to
            info.picocli;
    opens dev.larder.cli.bench to
            info.picocli;
    opens dev.larder.cli.cluster to
            info.picocli;
    opens dev.larder.cli.config to
            info.picocli;
    opens dev.larder.cli.options to
            info.picocli;
    opens dev.larder.cli.serve to
            info.picocli;
}
