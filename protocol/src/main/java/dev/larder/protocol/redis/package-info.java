/** What Redis's commands on collections and on whole keys mean, and their replies. A node supplies the keys. */
@NullMarked
package dev.larder.protocol.redis;

import org.jspecify.annotations.NullMarked;
