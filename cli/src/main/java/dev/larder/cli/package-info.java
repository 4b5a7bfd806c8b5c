/** The entry point of the {@code larder} command. Each group of verbs has a package below this one. */
package dev.larder.cli;
