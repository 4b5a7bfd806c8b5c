/** The command model itself on the wire, between Larder's own processes. */
package dev.larder.protocol.link;
