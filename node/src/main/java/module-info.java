/** A Larder node. */
@SuppressWarnings("module") // The module that reads this one is compiled later.
module dev.larder.node {
    requires transitive dev.larder.net;
    requires dev.larder.store;

    exports dev.larder.node to
            dev.larder.cli;
}
