/** Lua 5.1 for Redis's scripts: the native interpreter, its limits, and what a script may reach. */
@NullMarked
package dev.larder.node.scripts;

import org.jspecify.annotations.NullMarked;
