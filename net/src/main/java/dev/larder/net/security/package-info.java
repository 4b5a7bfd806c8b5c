/** Logins, permissions and TLS. */
@NullMarked
package dev.larder.net.security;

import org.jspecify.annotations.NullMarked;
