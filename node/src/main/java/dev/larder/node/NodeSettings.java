package dev.larder.node;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * What a node keeps.
 *
 * @param evicts false to refuse writes when memory is full
 * @param restartFile where items are kept from a clean stop to the next start, or null
 */
public record NodeSettings(
        long memoryBytes,
        boolean evicts,
        boolean preallocates,
        boolean locksMemory,
        @Nullable Path restartFile) {
    public static NodeSettings ofMemory(long memoryBytes) {
        return new NodeSettings(memoryBytes, true, false, false, null);
    }
}
