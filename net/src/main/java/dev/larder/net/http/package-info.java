/** The HTTP server of the admin API, the metrics and the dashboard. */
@NullMarked
package dev.larder.net.http;

import org.jspecify.annotations.NullMarked;
