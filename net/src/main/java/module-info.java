/** Larder's network layer. Not a public API. */
@SuppressWarnings("module") // The modules that read this one are compiled later.
module dev.larder.net {
    requires transitive dev.larder.protocol;
    requires transitive io.netty.buffer;
    requires transitive io.netty.common;
    requires transitive io.netty.handler;
    requires transitive io.netty.transport;
    requires transitive org.slf4j;
    requires io.netty.codec;
    requires io.netty.codec.http;
    requires io.netty.transport.classes.epoll;
    requires io.netty.transport.classes.io_uring;
    requires io.netty.transport.unix.common;

    exports dev.larder.net to
            dev.larder.cli,
            dev.larder.node,
            dev.larder.router;
    exports dev.larder.net.http to
            dev.larder.cli,
            dev.larder.monitoring,
            dev.larder.node,
            dev.larder.router;
    exports dev.larder.net.runtime to
            dev.larder.cli,
            dev.larder.client,
            dev.larder.node,
            dev.larder.router,
            dev.larder.routing,
            dev.larder.tools;
    exports dev.larder.net.security to
            dev.larder.cli,
            dev.larder.client,
            dev.larder.node,
            dev.larder.router,
            dev.larder.routing;
    exports dev.larder.net.server to
            dev.larder.cli,
            dev.larder.client,
            dev.larder.node,
            dev.larder.router,
            dev.larder.routing;
    exports dev.larder.net.socket to
            dev.larder.routing;
    exports dev.larder.net.stats to
            dev.larder.cli,
            dev.larder.monitoring,
            dev.larder.node,
            dev.larder.router;
}
