/** Tests of memcached's binary protocol, with memcached as the oracle. */
package dev.larder.acceptance.binary;
