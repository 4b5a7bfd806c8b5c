/** The Java client of Larder and of memcached. */
module dev.larder.client {
    requires com.github.benmanes.caffeine;
    requires dev.larder.routing;
    requires static transitive org.jspecify;

    exports dev.larder.client;
}
