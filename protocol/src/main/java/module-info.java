/** Larder's wire formats. Not a public API. */
@SuppressWarnings("module") // The modules that read this one are compiled later.
module dev.larder.protocol {
    requires static transitive org.jspecify;

    exports dev.larder.protocol to
            dev.larder.client,
            dev.larder.net,
            dev.larder.node,
            dev.larder.routing,
            dev.larder.router,
            dev.larder.cli;
    exports dev.larder.protocol.binary to
            dev.larder.net;
    exports dev.larder.protocol.resp to
            dev.larder.net,
            dev.larder.node,
            dev.larder.router;
    exports dev.larder.protocol.redis to
            dev.larder.node,
            dev.larder.routing,
            dev.larder.router;
    exports dev.larder.protocol.link to
            dev.larder.net,
            dev.larder.router,
            dev.larder.node,
            dev.larder.routing;
    exports dev.larder.protocol.text to
            dev.larder.net,
            dev.larder.router,
            dev.larder.routing;
}
