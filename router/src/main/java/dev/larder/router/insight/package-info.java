/** What is in the cache, and what more or less memory would do. */
@NullMarked
package dev.larder.router.insight;

import org.jspecify.annotations.NullMarked;
