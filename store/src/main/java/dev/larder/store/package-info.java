/** Off-heap items in append-only segments, with their index, expiry and eviction. Start at {@link Store}. */
package dev.larder.store;
