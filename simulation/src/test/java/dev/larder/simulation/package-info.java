/** Runs real routers, nodes and stores on one thread, under faults that a seed picks, and checks the promises. */
package dev.larder.simulation;
