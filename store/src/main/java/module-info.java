/** Larder's item store. Not a public API. */
@SuppressWarnings("module") // The module that reads this one is compiled later.
module dev.larder.store {
    requires com.dynatrace.hash4j;
    requires static transitive org.jspecify;

    exports dev.larder.store to
            dev.larder.node;
}
