/** Larder's routing. Not a public API. */
@SuppressWarnings("module") // The modules that read this one are compiled later.
module dev.larder.routing {
    requires transitive dev.larder.net;
    requires transitive dev.larder.placement;

    exports dev.larder.routing to
            dev.larder.client,
            dev.larder.router,
            dev.larder.cli;
    exports dev.larder.routing.log to
            dev.larder.client,
            dev.larder.router,
            dev.larder.cli;
    exports dev.larder.routing.racks to
            dev.larder.client,
            dev.larder.router,
            dev.larder.cli;
}
