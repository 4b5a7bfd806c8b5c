package dev.larder.node;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * What a node keeps.
 *
 * @param evicts false to refuse writes when memory is full
 * @param maxStreamBytes the longest streamed value; 0 for half of the memory
 * @param restartFile where items are kept from a clean stop to the next start, or null
 */
public record NodeSettings(
        long memoryBytes,
        long maxStreamBytes,
        boolean evicts,
        boolean preallocates,
        boolean locksMemory,
        @Nullable Path restartFile) {
    public static NodeSettings ofMemory(long memoryBytes) {
        return new NodeSettings(memoryBytes, 0, true, false, false, null);
    }

    /** The memory limit can change while the node runs. */
    long maxStreamBytes(long presentMemoryBytes) {
        return maxStreamBytes == 0 ? presentMemoryBytes / 2 : maxStreamBytes;
    }
}
