/** The sockets of clients, on Netty's channels or straight on its io_uring. They move bytes, and know no protocol. */
@NullMarked
package dev.larder.net.socket;

import org.jspecify.annotations.NullMarked;
