/** Flags, values and help that several verbs share. */
package dev.larder.cli.options;
