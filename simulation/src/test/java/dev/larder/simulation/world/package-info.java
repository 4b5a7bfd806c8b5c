/** Simulated time, processes, network and etcd. */
package dev.larder.simulation.world;
