/** Larder's placement logic. Not a public API. */
@SuppressWarnings("module") // The modules that read this one are compiled later.
module dev.larder.placement {
    requires com.dynatrace.hash4j;
    requires static transitive org.jspecify;

    exports dev.larder.placement to
            dev.larder.client,
            dev.larder.node,
            dev.larder.routing,
            dev.larder.router,
            dev.larder.tools,
            dev.larder.cli;
    exports dev.larder.placement.sizing to
            dev.larder.routing,
            dev.larder.router,
            dev.larder.tools,
            dev.larder.cli;
}
