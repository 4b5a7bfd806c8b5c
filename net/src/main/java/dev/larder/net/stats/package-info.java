/** Counters, statistics and metrics, in the forms that nodes and routers share. */
@NullMarked
package dev.larder.net.stats;

import org.jspecify.annotations.NullMarked;
