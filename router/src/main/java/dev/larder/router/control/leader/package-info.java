/** Decides each next map, and cleans nodes and moves keys to match it. */
@NullMarked
package dev.larder.router.control.leader;

import org.jspecify.annotations.NullMarked;
