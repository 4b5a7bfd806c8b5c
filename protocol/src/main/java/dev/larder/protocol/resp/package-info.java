/** Redis's protocol, RESP2 and RESP3, for the commands that a cache needs. */
package dev.larder.protocol.resp;
