/** Serves clients: listeners, the order of commands and replies, and the limits on buffers. */
@NullMarked
package dev.larder.net.server;

import org.jspecify.annotations.NullMarked;
