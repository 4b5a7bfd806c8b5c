/** Runs commands on the store. This is where each command's meaning is written. */
package dev.larder.node;
