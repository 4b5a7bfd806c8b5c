/** A node inside the caller's own JVM, for tests. */
package dev.larder.embedded;
