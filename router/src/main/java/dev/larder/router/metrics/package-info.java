/** Measures a router's traffic for the dashboard and for monitoring. */
@NullMarked
package dev.larder.router.metrics;

import org.jspecify.annotations.NullMarked;
