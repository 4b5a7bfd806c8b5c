/** How a node keeps copies of its keys on other nodes, for backups and for moves. */
@NullMarked
package dev.larder.node.backups;

import org.jspecify.annotations.NullMarked;
