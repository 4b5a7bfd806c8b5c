/** Replays a load on modelled nodes through the placement code that the router runs, beside ketama. */
package dev.larder.tools.simulate;
