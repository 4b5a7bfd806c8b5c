/** Samples of the commands that a router or a direct client sends. */
@NullMarked
package dev.larder.routing.sampling;

import org.jspecify.annotations.NullMarked;
