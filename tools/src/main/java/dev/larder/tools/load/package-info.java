/** The load generator: it sends requests, checks every reply and measures. It allocates nothing for a request. */
package dev.larder.tools.load;
