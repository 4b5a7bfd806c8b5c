/** Runs the load generator against real and scripted servers. */
package dev.larder.acceptance.bench;
