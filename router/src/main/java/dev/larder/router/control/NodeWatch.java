package dev.larder.router.control;

import dev.larder.net.Clock;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.routing.RemoteNode;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.LoggerFactory;

/** Probes one node twice a second, on a thread of its own, and keeps what it learns for any thread to read. */
final class NodeWatch {
    /** More work for each round in which the node answers. */
    interface Duty {
        void perform(NodeWatch watch) throws IOException, InterruptedException;
    }

    private static final Duration PERIOD = Duration.ofMillis(500);

    final RemoteNode node;

    private final Contacts contacts;
    private final Clock clock;
    private final Duty duty;
    private final Thread thread;
    private final AtomicBoolean restarted = new AtomicBoolean();
    private String identity = "";

    private volatile long answeredAtMillis;
    private volatile long answeringSinceMillis = Long.MAX_VALUE;
    private volatile long memoryBytes;
    private volatile boolean probed;

    NodeWatch(RemoteNode node, Contacts contacts, Clock clock, Duty duty) {
        this.node = node;
        this.contacts = contacts;
        this.clock = clock;
        this.duty = duty;
        answeredAtMillis = clock.nowMillis();
        thread = Thread.ofVirtual().unstarted(this::run);
    }

    void start() {
        thread.start();
    }

    void stop() {
        thread.interrupt();
    }

    /** 0 if the last probe was answered: a pause of this process must not be held against the node. */
    long silentMillis() {
        return answeringSinceMillis == Long.MAX_VALUE ? clock.nowMillis() - answeredAtMillis : 0;
    }

    /** Negative if the last probe was not answered. */
    long answeringMillis() {
        return clock.nowMillis() - answeringSinceMillis;
    }

    /** 0 until the node has said. */
    long memoryBytes() {
        return memoryBytes;
    }

    boolean wasProbed() {
        return probed;
    }

    /** Whether another process has answered at this address since the last call. */
    boolean takeRestart() {
        return restarted.getAndSet(false);
    }

    private void run() {
        try {
            while (true) {
                round();
                probed = true;
                Thread.sleep(PERIOD);
            }
        } catch (InterruptedException stopped) {
            // The node has left the map.
        }
    }

    private void round() throws InterruptedException {
        long askedAtMillis = clock.nowMillis();
        try {
            Result answer = contacts.ask(node, Op.STATS, "", 0);
            answeredAtMillis = clock.nowMillis();
            answeringSinceMillis = Math.min(answeringSinceMillis, answeredAtMillis);
            memoryBytes = answer.figure("limit_maxbytes");
            // Only memcached's tokens begin again at a restart.
            String now = answer.stats.containsKey("larder_version")
                    ? ""
                    : answer.figure("pid") + " " + (answer.figure("time") - answer.figure("uptime"));
            restarted.compareAndSet(false, !identity.isEmpty() && !identity.equals(now));
            identity = now;
        } catch (IOException e) {
            if (answeringSinceMillis != Long.MAX_VALUE) {
                boolean paused = clock.nowMillis() - askedAtMillis > contacts.timeoutMillis() + PERIOD.toMillis();
                answeredAtMillis = paused ? clock.nowMillis() : Math.max(answeredAtMillis, askedAtMillis);
            }
            answeringSinceMillis = Long.MAX_VALUE;
            return;
        }
        try {
            duty.perform(this);
        } catch (IOException e) {
            LoggerFactory.getLogger(NodeWatch.class)
                    .debug("probing {}: {}", node.address().name(), e.getMessage());
        }
    }
}
