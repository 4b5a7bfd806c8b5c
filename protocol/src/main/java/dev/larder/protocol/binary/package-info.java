/** memcached's binary protocol, as a server speaks it. */
package dev.larder.protocol.binary;
