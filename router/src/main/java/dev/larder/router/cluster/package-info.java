/** What a router serves from: one fixed pool, an adaptive one, or a pool for each rack. */
@NullMarked
package dev.larder.router.cluster;

import org.jspecify.annotations.NullMarked;
