/** memcached's text and meta protocols, as a server speaks them and as a client of stock memcached does. */
package dev.larder.protocol.text;
