/** The replicated scheme, under which several racks hold each key. */
@NullMarked
package dev.larder.routing.racks.replication;

import org.jspecify.annotations.NullMarked;
