package dev.larder.router.control.context;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.remote.RemoteNode;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Probes one node twice a second, or more often if a failover is to be quick, and keeps what it learns for any thread to read. */
public final class NodeWatch {
    /** More work for each round in which the node answers.  */
    public interface Duty {
        CompletableFuture<?> perform(NodeWatch watch);
    }

    private static final long PERIOD_MILLIS = 500;

    private static final long BACKED_UP_PERIOD_MILLIS = 100;
    private static final long LATE_MILLIS = 1000;

    public final RemoteNode node;

    private final Contacts contacts;
    private final Loop loop;
    private final Supplier<Tuning> tuning;
    private final Duty duty;
    private String identity = "";
    private boolean restarted;
    private boolean stopped;
    private boolean onDuty;
    private long pid;
    private long dutyDueMillis;
    private long askedAtMillis = Long.MAX_VALUE;
    private volatile long answeredAtMillis;
    private volatile long answeringSinceMillis = Long.MAX_VALUE;
    private volatile long memoryBytes;
    private volatile boolean probed;

    NodeWatch(RemoteNode node, Contacts contacts, Loop loop, Supplier<Tuning> tuning, Duty duty) {
        this.tuning = tuning;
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

    /** Whether it has failed a probe, or has owed the answer to one for a while. Only the control loop may ask. */
    public boolean isLate() {
        return (probed && answeringSinceMillis == Long.MAX_VALUE)
                || loop.nowMillis - askedAtMillis
                        >= Math.min(LATE_MILLIS, tuning.get().downAfterMillis() / 2);
    }

    /** The id of the node's process, or 0. */
    public long pid() {
        return pid;
    }

    void round() {
        if (stopped) {
            return;
        }
        askedAtMillis = loop.nowMillis;
        contacts.stats(node).thenAccept(answer -> {
            if (answer.status == Status.OK) {
                answered(answer);
                if (loop.nowMillis >= dutyDueMillis) {
                    dutyDueMillis = loop.nowMillis + PERIOD_MILLIS - BACKED_UP_PERIOD_MILLIS / 2;
                    performDuty();
                }
            } else {
                failed();
            }
            askedAtMillis = Long.MAX_VALUE;
            probed = true;
            loop.schedule(
                    node.isBackedUp
                            ? BACKED_UP_PERIOD_MILLIS
                            : Math.min(PERIOD_MILLIS, tuning.get().downAfterMillis() / 4),
                    this::round);
        });
    }

    /** Does the duty now, unless it is under way. One that the node does not answer is done again in the next round. */
    public void performDuty() {
        if (!onDuty && !stopped) {
            onDuty = true;
            loop.submit(() -> duty.perform(this).thenRun(() -> {})).whenComplete((_, failure) -> {
                onDuty = false;
                if (failure != null && !(Futures.cause(failure) instanceof IOException)) {
                    loop.failed(failure);
                }
            });
        }
    }

    public boolean isOnDuty() {
        return onDuty;
    }

    private void answered(Result stats) {
        answeredAtMillis = loop.nowMillis;
        answeringSinceMillis = Math.min(answeringSinceMillis, answeredAtMillis);
        memoryBytes = stats.figure("limit_maxbytes");
        pid = stats.figure("pid");
        // Only memcached's tokens begin again at a restart.
        String now = stats.stats.containsKey("larder_version")
                ? ""
                : stats.figure("pid") + " " + (stats.figure("time") - stats.figure("uptime"));
        restarted |= !identity.isEmpty() && !identity.equals(now);
        identity = now;
    }

    private void failed() {
        if (answeringSinceMillis != Long.MAX_VALUE) {
            boolean paused = loop.nowMillis - askedAtMillis > contacts.timeoutMillis() + PERIOD_MILLIS;
            answeredAtMillis = paused ? loop.nowMillis : Math.max(answeredAtMillis, askedAtMillis);
        }
        answeringSinceMillis = Long.MAX_VALUE;
    }
}
