/** Starts Larder and its peers, measures them in interleaved rounds, and reports on them side by side. */
package dev.larder.tools.lab;
