/** The {@code larder} command: flags and wiring. */
package dev.larder.cli;
