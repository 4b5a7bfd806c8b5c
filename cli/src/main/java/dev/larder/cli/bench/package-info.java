/** The verb {@code bench} and its subcommands. */
package dev.larder.cli.bench;
