/** Routes clients' commands by an adaptive map, with hot copies and through the mover. */
@NullMarked
package dev.larder.routing.adaptive;

import org.jspecify.annotations.NullMarked;
