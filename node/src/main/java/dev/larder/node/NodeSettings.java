package dev.larder.node;

/**
 * What a node keeps.
 *
 * @param evicts false to refuse writes when memory is full
 */
public record NodeSettings(long memoryBytes, boolean evicts) {}
