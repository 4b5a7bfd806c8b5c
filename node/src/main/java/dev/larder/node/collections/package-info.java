/** How hashes, sets and sorted sets lie in the store. Their bytes travel in backups and in the warm-restart file. */
@NullMarked
package dev.larder.node.collections;

import org.jspecify.annotations.NullMarked;
