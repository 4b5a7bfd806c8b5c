/** The verb {@code cluster}, and the client of a router's admin API. */
package dev.larder.cli.cluster;
