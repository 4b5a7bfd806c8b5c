/** The Java client of Larder and of memcached. Start at {@link LarderClient}. */
package dev.larder.client;
