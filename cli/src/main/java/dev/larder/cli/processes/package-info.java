/** Starts further processes of this build. */
package dev.larder.cli.processes;
