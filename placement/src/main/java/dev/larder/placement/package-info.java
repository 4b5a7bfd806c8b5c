/** Which node owns a key. Pure logic: no I/O and no clock. */
package dev.larder.placement;
