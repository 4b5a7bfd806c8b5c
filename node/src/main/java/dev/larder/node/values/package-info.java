/** Long values on their way out of the store. */
@NullMarked
package dev.larder.node.values;

import org.jspecify.annotations.NullMarked;
