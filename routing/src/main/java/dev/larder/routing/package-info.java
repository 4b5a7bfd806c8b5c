/** Connections to nodes, and the way of a command to the node that owns its key. */
package dev.larder.routing;
