/** A command on its way through a rack scheme, and the steps and notes that all schemes are made of. */
@NullMarked
package dev.larder.routing.racks.request;

import org.jspecify.annotations.NullMarked;
