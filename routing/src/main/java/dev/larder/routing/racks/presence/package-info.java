/** Finds out which racks take part in a scheme: from their maps, or from a roster that the nodes keep. */
@NullMarked
package dev.larder.routing.racks.presence;

import org.jspecify.annotations.NullMarked;
