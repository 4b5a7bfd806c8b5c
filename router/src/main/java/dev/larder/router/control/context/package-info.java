/** What all parts of the control loop share: its connections, its probes of the nodes, its jobs and its log. */
@NullMarked
package dev.larder.router.control.context;

import org.jspecify.annotations.NullMarked;
