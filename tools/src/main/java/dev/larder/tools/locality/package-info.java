/** Runs every placement scheme on racks made of loopback relays, and sets the results beside the planner's predictions. */
package dev.larder.tools.locality;
