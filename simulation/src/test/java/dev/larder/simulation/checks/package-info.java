/** What must hold, at each step and over the whole history. */
package dev.larder.simulation.checks;
