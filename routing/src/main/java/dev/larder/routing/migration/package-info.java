/** The mover, which serves the keys of moving arcs and copies each to its new node. */
@NullMarked
package dev.larder.routing.migration;

import org.jspecify.annotations.NullMarked;
