/** What the core of a process runs on: its clock, its event loops and their way to other processes. Netty is one implementation, and the simulation is another. */
@NullMarked
package dev.larder.net.runtime;

import org.jspecify.annotations.NullMarked;
