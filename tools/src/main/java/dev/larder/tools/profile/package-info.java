/** Turns request logs into a profile of how an application uses the cache. */
package dev.larder.tools.profile;
