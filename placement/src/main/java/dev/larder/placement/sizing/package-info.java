/** What a cache of another size would miss. */
@NullMarked
package dev.larder.placement.sizing;

import org.jspecify.annotations.NullMarked;
