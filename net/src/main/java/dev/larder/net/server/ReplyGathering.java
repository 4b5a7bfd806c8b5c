package dev.larder.net.server;

import dev.larder.net.runtime.CoalescingPolicy;
import dev.larder.net.runtime.Loop;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Lets a crowded router hold the first replies of a client's batch until the other nodes have answered too, since each write to
 * a client costs as much as several requests. No reply is held for more than two milliseconds. It belongs to one event loop.
 */
final class ReplyGathering {
    private final Loop loop;
    private final @Nullable CoalescingPolicy coalescing;
    private List<Pipeline> recent = new ArrayList<>();
    private List<Pipeline> earlier = new ArrayList<>();
    private boolean timing;

    ReplyGathering(Loop loop) {
        this.loop = loop;
        coalescing = loop.coalescing();
    }

    /** Returns false if the pipeline must not hold replies now. Otherwise it is told when the time is up. */
    boolean begin(Pipeline pipeline) {
        if (coalescing == null || !coalescing.canWait()) {
            return false;
        }
        recent.add(pipeline);

        startTimer();
        return true;
    }

    private void startTimer() {
        if (!timing) {
            timing = true;
            loop.schedule(1, this::releaseEarlier);
        }
    }

    private void releaseEarlier() {
        timing = false;
        List<Pipeline> due = earlier;
        earlier = recent;
        recent = due;
        for (Pipeline pipeline : due) {
            pipeline.gatheringTimeIsUp();
        }
        due.clear();
        if (!earlier.isEmpty()) {
            startTimer();
        }
    }
}
