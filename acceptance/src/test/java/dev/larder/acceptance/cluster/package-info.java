/** Adaptive routers as they balance, resize, fail and recover. */
package dev.larder.acceptance.cluster;
