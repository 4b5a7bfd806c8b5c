/** The {@code larder} command. */
module dev.larder.cli {
    requires dev.larder.node;
    requires dev.larder.router;
    requires dev.larder.tools;
    requires info.picocli;
    requires jdk.unsupported;

    opens dev.larder.cli to
            info.picocli;
}
