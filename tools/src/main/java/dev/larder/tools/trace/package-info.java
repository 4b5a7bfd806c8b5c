/** Workloads, made up or read from the published formats of cache traces. */
@NullMarked
package dev.larder.tools.trace;

import org.jspecify.annotations.NullMarked;
