/** One event loop's standing connection to one node, which ends every command by its deadline. */
@NullMarked
package dev.larder.routing.link;

import org.jspecify.annotations.NullMarked;
