/** The map of an adaptive pool, and where it is kept: a file for one router, or etcd for many. */
package dev.larder.router.map;
