/** The admin API. */
@NullMarked
package dev.larder.router.admin;

import org.jspecify.annotations.NullMarked;
