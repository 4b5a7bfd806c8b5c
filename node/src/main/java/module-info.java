/** A Larder node. Its public API is {@link dev.larder.embedded.EmbeddedLarder} alone. */
@SuppressWarnings("module") // The module that reads this one is compiled later.
module dev.larder.node {
    requires transitive dev.larder.routing;
    requires dev.larder.store;
    requires com.dynatrace.hash4j;

    exports dev.larder.embedded;
    exports dev.larder.node to
            dev.larder.cli;
    exports dev.larder.node.backups to
            dev.larder.cli;
}
