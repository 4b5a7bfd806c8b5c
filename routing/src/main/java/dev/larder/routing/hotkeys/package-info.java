/** Samples the load, and spreads the reads of hot keys over copies. */
@NullMarked
package dev.larder.routing.hotkeys;

import org.jspecify.annotations.NullMarked;
