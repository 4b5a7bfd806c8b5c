/** Makes sure that no router serves by a map that the others have left behind. */
@NullMarked
package dev.larder.router.control.fencing;

import org.jspecify.annotations.NullMarked;
