/** The snoop and directory schemes, under which one rack at a time owns a key. */
@NullMarked
package dev.larder.routing.racks.ownership;

import org.jspecify.annotations.NullMarked;
