package dev.larder.tools.load;

import dev.larder.net.runtime.Transport;
import dev.larder.tools.trace.Workload;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One thread of load. All its state belongs to its event loop. A phase ends only when every request sent has its reply,
 * so the counts are the server's.
 */
final class Driver {
    /** The timer fires no more often than this, so at high rates one wake-up serves several requests. */
    private static final long TICK_NANOS = 50_000;

    /** How long an open loop may go on sending its backlog after its last due time. */
    private static final long GRACE_NANOS = 500_000_000;

    private static final long WATCH_MILLIS = 100;

    private static final long CLOSE_NANOS = 2_000_000_000;

    private final Load load;
    private final EventLoop loop;
    private final int thread;
    private final int threads;
    private final int depth;
    private final int fillDepth;
    private final SplittableRandom random;
    private final SplittableRandom gaps;
    private final IntSupplier keys;
    private final boolean hasKinds;
    private final Dialect dialect;
    private final Output batch = new Output();
    private final List<Link> links = new ArrayList<>();
    private final ArrayDeque<Link> withRoom = new ArrayDeque<>();
    private final Runnable tick = this::tick;
    private final CompletableFuture<Void> failure;

    private CompletableFuture<Tally> phase = new CompletableFuture<>();
    private Tally tally = new Tally();
    private @Nullable Schedule schedule;
    private @Nullable Future<?> watching;
    private boolean filling;
    private boolean timerSet;
    private long endNanos;
    private long roomSinceNanos;
    private long requestsLeft;
    private long inFlight;
    private volatile long progress;

    /** @param failure shared by all drivers; the first cause stays */
    Driver(Load load, int thread, int threads, SplittableRandom random, CompletableFuture<Void> failure) {
        this.load = load;
        loop = LoadThreads.borrow(load.clients().transport());
        this.thread = thread;
        this.threads = threads;
        this.random = random;
        this.failure = failure;
        gaps = random.split();
        keys = load.keys().sequence(random.split(), thread, threads);
        dialect = load.protocol().dialect(new Items(load));
        hasKinds = load.keys().hasKinds();
        depth = load.clients().depth();
        // A prefill keeps about 2,048 requests in flight, in batches of up to 64 KB.
        fillDepth = Math.clamp(
                Math.min(2048 / load.clients().connections(), (64 << 10) / (load.largestValueBytes() + 1)), 1, 128);
    }

    void startWatching() {
        watching = loop.scheduleWithFixedDelay(this::watch, WATCH_MILLIS, WATCH_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** Closes the connections, and gives the thread back. */
    void close() {
        if (watching != null) {
            watching.cancel(false);
        }
        List<ChannelFuture> closings = loop.submit(() -> {
                    requestsLeft = 0;
                    schedule = null;
                    return links.stream().map(Link::close).toList();
                })
                .syncUninterruptibly()
                .getNow();
        long endNanos = System.nanoTime() + CLOSE_NANOS;
        closings.forEach(closing -> closing.awaitUninterruptibly(endNanos - System.nanoTime(), TimeUnit.NANOSECONDS));
        LoadThreads.giveBack(load.clients().transport(), loop);
    }

    ChannelFuture connect(Target target) {
        Channel channel = load.clients().transport().newSocket();
        Transport.configure(channel);
        channel.config()
                .setConnectTimeoutMillis(Math.toIntExact(load.checks().timeout().toMillis()));
        var link = new Link(
                this,
                target,
                channel,
                dialect,
                Math.max(depth, fillDepth),
                load.mix().width());

        loop.execute(() -> links.add(link));
        ChannelFactory<Channel> made = () -> channel;
        return new Bootstrap().group(loop).channelFactory(made).handler(link).connect(target.address());
    }

    /** Requests answered in this phase, as of a moment ago. Any thread may ask. */
    long progress() {
        return progress;
    }

    /** With no pace, it stores every key once. */
    CompletableFuture<Tally> begin(@Nullable Pace pace, long startNanos) {
        var result = new CompletableFuture<Tally>();
        loop.execute(() -> {
            phase = result;
            tally = new Tally();
            progress = 0;
            filling = pace == null;
            endNanos =
                    pace == null ? Long.MAX_VALUE : startNanos + pace.duration().toNanos();
            requestsLeft = pace == null
                    ? Long.MAX_VALUE
                    : pace.requests() / threads + (thread < pace.requests() % threads ? 1 : 0);
            schedule = pace == null || pace.rate() == 0 ? null : new Schedule(startNanos, pace, thread, threads, gaps);
            var _ = loop.schedule(this::start, startNanos - System.nanoTime(), TimeUnit.NANOSECONDS);
        });
        return result;
    }

    private void start() {
        // The extra count keeps the phase from ending before every connection has had its turn.
        inFlight++;
        links.forEach(link -> refill(link, System.nanoTime()));
        inFlight--;
        endIfDone(System.nanoTime());
    }

    void answered(Request request, long nowNanos) {
        if (request.error != null && !load.checks().countsErrors()) {
            throw new BenchFailure(
                    "refused a request: \"" + request.error + "\"; --allow-errors counts these and goes on");
        }
        tally.answered(request, nowNanos);
        inFlight--;
    }

    /** Gives a connection more to do, if it has room. */
    void refill(Link link, long nowNanos) {
        if (schedule != null) {
            if (!link.queued && link.inFlight < depth) {
                roomSinceNanos = withRoom.isEmpty() ? nowNanos : roomSinceNanos;
                link.queued = true;
                withRoom.add(link);
            }
            sendDue(schedule, nowNanos);
        } else if (link.inFlight == 0 && filling) {
            fill(link, nowNanos);
        } else if (link.inFlight == 0 && nowNanos < endNanos) {
            while (link.inFlight < depth && requestsLeft > 0) {
                add(link, nowNanos, nowNanos);
            }
            link.send(batch);
        }
        endIfDone(nowNanos);
    }

    private void fill(Link link, long nowNanos) {
        long from = link.target.nextToFill().getAndAdd(fillDepth);
        for (long key = from; key < Math.min(from + fillDepth, load.keys().count()); key++) {
            Request request = link.add(true, nowNanos, nowNanos);
            request.isDelete = dialect.items.isAbsent((int) key);
            inFlight++;
            if (request.isDelete) {
                dialect.writeDelete(batch, (int) key);
            } else {
                dialect.writeSet(batch, (int) key, dialect.items.valueBytes((int) key));
            }
        }
        link.send(batch);
    }

    private void sendDue(Schedule due, long nowNanos) {
        if (nowNanos > endNanos + GRACE_NANOS && due.hasNext()) {
            due.abandon(tally, nowNanos, requestsLeft);
        }
        while (requestsLeft > 0 && due.isDue(nowNanos) && !withRoom.isEmpty()) {
            Link link = withRoom.remove();
            do {
                tally.lagNanos.recordValue(Math.max(0, nowNanos - Math.max(due.dueNanos(), roomSinceNanos)));
                add(link, due.dueNanos(), nowNanos);
                due.advance();
            } while (link.inFlight < depth && requestsLeft > 0 && due.isDue(nowNanos));
            link.send(batch);
            link.queued = link.inFlight < depth;
            if (link.queued) {
                withRoom.add(link);
            }
        }
        if (!timerSet && requestsLeft > 0 && due.hasNext() && !withRoom.isEmpty()) {
            timerSet = true;
            long delayNanos = Math.max(due.dueNanos(), nowNanos + TICK_NANOS) - System.nanoTime();
            var _ = loop.schedule(tick, delayNanos, TimeUnit.NANOSECONDS);
        }
    }

    private void tick() {
        timerSet = false;
        if (schedule != null) {
            long nowNanos = System.nanoTime();
            sendDue(schedule, nowNanos);
            endIfDone(nowNanos);
        }
    }

    private void add(Link link, long dueNanos, long nowNanos) {
        int next = keys.getAsInt();
        int key = hasKinds ? Workload.keyOf(next) : next;
        boolean writes = hasKinds
                ? Workload.kindOf(next) != Workload.Kind.READ
                : random.nextDouble() < load.mix().setShare();
        Request request = link.add(writes, dueNanos, nowNanos);
        request.isDelete = hasKinds && Workload.kindOf(next) == Workload.Kind.DELETE;
        inFlight++;
        requestsLeft--;
        if (request.isDelete) {
            dialect.writeDelete(batch, key);
        } else if (request.isSet) {
            dialect.writeSet(batch, key, dialect.items.valueBytes(key));
        } else {
            for (int i = 0; i < request.keys.length; i++) {
                request.keys[i] = i == 0 ? key : keys.getAsInt();
            }
            dialect.writeGet(batch, request.keys);
        }
    }

    private void endIfDone(long nowNanos) {
        if (inFlight == 0 && (schedule == null || !schedule.hasNext() || requestsLeft == 0) && !phase.isDone()) {
            tally.end(schedule != null && requestsLeft > 0 ? Math.max(nowNanos, endNanos) : nowNanos);
            schedule = null;
            phase.complete(tally);
        }
    }

    private void watch() {
        progress = tally.ops();
        long nowNanos = System.nanoTime();
        Duration timeout = load.checks().timeout();
        for (Link link : links) {
            if (link.inFlight > 0 && nowNanos - link.lastProgressNanos > timeout.toNanos()) {
                fail(
                        link.target,
                        "gave no reply in " + timeout.toMillis() + " ms; it is frozen, or does not speak "
                                + load.protocol().label());
                return;
            }
        }
    }

    void fail(Target target, String what) {
        requestsLeft = 0;
        if (!failure.isDone()) {
            failure.completeExceptionally(target.failure(what));
        }
    }
}
