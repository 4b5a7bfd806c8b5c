/** Sets up Larder in the simulated world, and drives it as clients and operators do. */
package dev.larder.simulation.cluster;
