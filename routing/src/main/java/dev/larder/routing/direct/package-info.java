/** A client that follows a router's map, and sends its commands straight to the nodes. */
@NullMarked
package dev.larder.routing.direct;

import org.jspecify.annotations.NullMarked;
