package dev.larder.tools.lab;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * How a contender is started.
 *
 * @param memoryMebibytes shared equally among the instances
 * @param threads of each instance
 * @param requestsPerEvent memcached's {@code -R}; 0 leaves each server's default
 * @param cpus where the servers may run; empty for anywhere
 * @param pinsThreads whether each serving thread keeps to one of those
 */
public record Setup(
        long memoryMebibytes,
        int threads,
        int instances,
        int requestsPerEvent,
        List<Integer> cpus,
        boolean pinsThreads) {
    long mebibytesEach() {
        return Math.max(1, memoryMebibytes / instances);
    }

    /** The processors in the order that one instance's threads take them. */
    List<Integer> cpusInTurn(int firstThread) {
        var turned = new ArrayList<>(cpus.isEmpty() ? Machine.allowedCpus() : cpus);
        Collections.rotate(turned, -firstThread);
        return turned;
    }

    String description() {
        return memoryMebibytes + " MB; instances " + instances + ", threads " + threads + " (Redis has one); "
                + (requestsPerEvent > 0 ? "-R " + requestsPerEvent + "; " : "")
                + (cpus.isEmpty() ? "on any core" : "on cores " + Machine.list(cpus));
    }
}
