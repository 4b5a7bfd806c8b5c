/** Larder's router. Not a public API. */
@SuppressWarnings("module") // The module that reads this one is compiled later.
module dev.larder.router {
    requires transitive dev.larder.routing;
    requires com.fasterxml.jackson.databind;

    exports dev.larder.router to
            dev.larder.cli;
    exports dev.larder.router.admin to
            dev.larder.cli;
    exports dev.larder.router.cluster to
            dev.larder.cli;
    exports dev.larder.router.control to
            dev.larder.cli;
    exports dev.larder.router.control.backups to
            dev.larder.cli;
    exports dev.larder.router.control.context to
            dev.larder.cli;
    exports dev.larder.router.control.fencing to
            dev.larder.cli;
    exports dev.larder.router.control.leader to
            dev.larder.cli;
    exports dev.larder.router.control.membership to
            dev.larder.cli;
    exports dev.larder.router.control.reports to
            dev.larder.cli;
    exports dev.larder.router.insight to
            dev.larder.cli;
    exports dev.larder.router.map to
            dev.larder.cli;
    exports dev.larder.router.metrics to
            dev.larder.cli;
    exports dev.larder.router.redis to
            dev.larder.cli;
}
