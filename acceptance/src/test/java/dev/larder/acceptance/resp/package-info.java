/** Tests of RESP2 and RESP3, with Redis as the oracle. */
package dev.larder.acceptance.resp;
