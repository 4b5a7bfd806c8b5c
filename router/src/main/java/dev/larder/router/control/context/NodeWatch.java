package dev.larder.router.control.context;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.remote.RemoteNode;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;

/** Probes one node twice a second, and keeps what it learns for any thread to read. */
public final class NodeWatch {
    /** More work for each round in which the node answers. The next round waits for it. */
    public interface Duty {
        CompletableFuture<?> perform(NodeWatch watch);
    }

    private static final long PERIOD_MILLIS = 500;

    public final RemoteNode node;

    private final Contacts contacts;
    private final Loop loop;
    private final Duty duty;
    private String identity = "";
    private boolean restarted;
    private boolean stopped;
    private volatile long answeredAtMillis;
    private volatile long answeringSinceMillis = Long.MAX_VALUE;
    private volatile long memoryBytes;
    private volatile boolean probed;

    NodeWatch(RemoteNode node, Contacts contacts, Loop loop, Duty duty) {
        this.node = node;
        this.contacts = contacts;
        this.loop = loop;
        this.duty = duty;
        answeredAtMillis = loop.nowMillis;
    }

    public void stop() {
        stopped = true;
    }

    /** 0 if the last probe was answered: a pause of this process must not be held against the node. */
    public long silentMillis() {
        return answeringSinceMillis == Long.MAX_VALUE ? loop.clock.nowMillis() - answeredAtMillis : 0;
    }

    /** Negative if the last probe was not answered. */
    public long answeringMillis() {
        return loop.clock.nowMillis() - answeringSinceMillis;
    }

    /** 0 until the node has said. */
    public long memoryBytes() {
        return memoryBytes;
    }

    public boolean wasProbed() {
        return probed;
    }

    /** Whether another memcached has answered at this address since the last call. */
    public boolean takeRestart() {
        boolean was = restarted;
        restarted = false;
        return was;
    }

    void round() {
        if (stopped) {
            return;
        }
        long askedAtMillis = loop.nowMillis;
        contacts.stats(node)
                .thenCompose(answer -> {
                    if (answer.status != Status.OK) {
                        failed(askedAtMillis);
                        return Futures.done();
                    }
                    answered(answer);
                    return duty.perform(this).thenRun(() -> {});
                })
                .whenComplete((_, failure) -> {
                    // A duty that the node did not answer is done again in the next round.
                    if (failure != null && !(Futures.cause(failure) instanceof IOException)) {
                        loop.failed(failure);
                    }
                    probed = true;
                    loop.schedule(PERIOD_MILLIS, this::round);
                });
    }

    private void answered(Result stats) {
        answeredAtMillis = loop.nowMillis;
        answeringSinceMillis = Math.min(answeringSinceMillis, answeredAtMillis);
        memoryBytes = stats.figure("limit_maxbytes");
        // Only memcached's tokens begin again at a restart.
        String now = stats.stats.containsKey("larder_version")
                ? ""
                : stats.figure("pid") + " " + (stats.figure("time") - stats.figure("uptime"));
        restarted |= !identity.isEmpty() && !identity.equals(now);
        identity = now;
    }

    private void failed(long askedAtMillis) {
        if (answeringSinceMillis != Long.MAX_VALUE) {
            boolean paused = loop.nowMillis - askedAtMillis > contacts.timeoutMillis() + PERIOD_MILLIS;
            answeredAtMillis = paused ? loop.nowMillis : Math.max(answeredAtMillis, askedAtMillis);
        }
        answeringSinceMillis = Long.MAX_VALUE;
    }
}
