/** Makes up, from several requests, the commands that memcached lacks or does differently. */
@NullMarked
package dev.larder.routing.link.memcached;

import org.jspecify.annotations.NullMarked;
