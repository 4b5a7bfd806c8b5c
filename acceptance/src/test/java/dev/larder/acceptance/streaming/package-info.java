/** The streaming commands on the wire, at nodes and through routers. */
package dev.larder.acceptance.streaming;
