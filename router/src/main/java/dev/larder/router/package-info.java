/** The proxy: a front whose commands go to a pool of nodes, and its admin API. */
package dev.larder.router;
