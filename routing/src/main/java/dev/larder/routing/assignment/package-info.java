/** What routers and Larder nodes tell each other about the keys that a node holds. */
@NullMarked
package dev.larder.routing.assignment;

import org.jspecify.annotations.NullMarked;
