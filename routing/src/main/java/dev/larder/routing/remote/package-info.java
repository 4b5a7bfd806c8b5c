/** What a process knows of one node, and how it opens a connection to it. */
@NullMarked
package dev.larder.routing.remote;

import org.jspecify.annotations.NullMarked;
