/** What routers tell each other about their load, their moves and their problems. */
@NullMarked
package dev.larder.router.control.reports;

import org.jspecify.annotations.NullMarked;
