/** Listeners and client connections: transports, the order of commands and replies, and the limits on both. */
package dev.larder.net;
