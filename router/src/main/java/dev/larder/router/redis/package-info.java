/** The Redis commands that take a router more than one step: transactions, scripts, KEYS and renames between nodes. */
@NullMarked
package dev.larder.router.redis;

import org.jspecify.annotations.NullMarked;
