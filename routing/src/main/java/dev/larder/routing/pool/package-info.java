/** Routes commands to the nodes of one ring, which is fixed or follows a map. */
@NullMarked
package dev.larder.routing.pool;

import org.jspecify.annotations.NullMarked;
