/** Larder's routing. Not a public API. */
@SuppressWarnings("module") // The modules that read this one are compiled later.
module dev.larder.routing {
    requires transitive dev.larder.net;
    requires transitive dev.larder.placement;

    exports dev.larder.routing to
            dev.larder.cli,
            dev.larder.client,
            dev.larder.node,
            dev.larder.router;
    exports dev.larder.routing.adaptive to
            dev.larder.router;
    exports dev.larder.routing.assignment to
            dev.larder.node,
            dev.larder.router;
    exports dev.larder.routing.bulk to
            dev.larder.node;
    exports dev.larder.routing.direct to
            dev.larder.node,
            dev.larder.cli,
            dev.larder.client,
            dev.larder.router;
    exports dev.larder.routing.sampling to
            dev.larder.cli,
            dev.larder.client,
            dev.larder.router;
    exports dev.larder.routing.hotkeys to
            dev.larder.router;
    exports dev.larder.routing.link to
            dev.larder.client,
            dev.larder.node,
            dev.larder.router;
    exports dev.larder.routing.link.memcached to
            dev.larder.router;
    exports dev.larder.routing.log to
            dev.larder.cli,
            dev.larder.client,
            dev.larder.router;
    exports dev.larder.routing.migration to
            dev.larder.router;
    exports dev.larder.routing.pool to
            dev.larder.cli,
            dev.larder.client,
            dev.larder.router;
    exports dev.larder.routing.racks to
            dev.larder.cli,
            dev.larder.client,
            dev.larder.router;
    exports dev.larder.routing.racks.ownership to
            dev.larder.router;
    exports dev.larder.routing.racks.presence to
            dev.larder.router;
    exports dev.larder.routing.racks.replication to
            dev.larder.router;
    exports dev.larder.routing.racks.request to
            dev.larder.cli,
            dev.larder.client,
            dev.larder.router;
    exports dev.larder.routing.remote to
            dev.larder.cli,
            dev.larder.client,
            dev.larder.node,
            dev.larder.router;
}
