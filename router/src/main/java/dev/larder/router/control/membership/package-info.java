/** Decides which nodes are in the pool: by their health, by the load, by DNS and as the operator asks. */
@NullMarked
package dev.larder.router.control.membership;

import org.jspecify.annotations.NullMarked;
