/** The request log that {@code larder profile} reads. */
package dev.larder.routing.log;
