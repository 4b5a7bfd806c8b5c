/** The terms that all of routing shares: addresses, routes, queues of commands, and the keys that routers keep for themselves. */
@NullMarked
package dev.larder.routing;

import org.jspecify.annotations.NullMarked;
