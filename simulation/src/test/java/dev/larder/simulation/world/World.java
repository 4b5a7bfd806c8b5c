package dev.larder.simulation.world;

import dev.larder.net.runtime.Loop;
import java.util.List;
import java.util.Locale;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** True time, the queue of all events, and the one source of randomness. */
public final class World {
    public static final long MILLI = 1_000_000;

    /** An event that may be called off. */
    static final class Event implements Comparable<Event>, Loop.Pending {
        final long atNanos;
        final long number;
        final SimulatedProcess process;
        Runnable work;

        Event(long atNanos, long number, SimulatedProcess process, Runnable work) {
            this.atNanos = atNanos;
            this.number = number;
            this.process = process;
            this.work = work;
        }

        @Override
        public int compareTo(Event other) {
            return atNanos != other.atNanos ? Long.compare(atNanos, other.atNanos) : Long.compare(number, other.number);
        }

        @Override
        public void cancel() {
            work = null;
        }
    }

    public final SplittableRandom random;
    public final Network network = new Network(this);

    private final PriorityQueue<Event> events = new PriorityQueue<>();
    private final Consumer<String> trace;
    private long nowNanos;
    private long count;
    private long digest;
    private Throwable bug;

    /** {@code trace} gets a line for each thing of note, or is null. */
    public World(long seed, Consumer<String> trace) {
        random = new SplittableRandom(seed);
        this.trace = trace;
    }

    public long nowNanos() {
        return nowNanos;
    }

    public long nowMillis() {
        return nowNanos / MILLI;
    }

    public long digest() {
        return digest;
    }

    /** Adds something that happened, with its time, to the digest. */
    void witness(long fact) {
        digest = Long.rotateLeft((digest ^ fact ^ nowNanos << 20) * 0x9E3779B97F4A7C15L, 29);
    }

    public boolean traces() {
        return trace != null;
    }

    public void note(String what) {
        if (trace != null) {
            trace.accept(String.format(Locale.ROOT, "%9.4f %s", nowNanos / 1e9, what));
        }
    }

    /** The product has caught an exception that only a fault in its code can cause. */
    void failed(Throwable cause) {
        bug = bug == null ? cause : bug;
    }

    public <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    public boolean chance(double share) {
        return random.nextDouble() < share;
    }

    public void after(long millis, Runnable work) {
        at(nowNanos + millis * MILLI, null, work);
    }

    /** The work of a process waits while that is frozen, and is dropped if it is dead. */
    Event at(long atNanos, SimulatedProcess process, Runnable work) {
        var event = new Event(Math.max(atNanos, nowNanos), count++, process, work);
        events.add(event);
        return event;
    }

    public void runFor(long millis) {
        long endNanos = nowNanos + millis * MILLI;
        while (!events.isEmpty() && events.peek().atNanos <= endNanos) {
            Event event = events.remove();
            nowNanos = event.atNanos;
            if (event.work != null && (event.process == null || event.process.admits(event))) {
                event.work.run();
            }
            if (bug != null) {
                throw new IllegalStateException("the product failed: " + bug, bug);
            }
        }
        nowNanos = endNanos;
    }

    /** Returns whether the condition came true in time. */
    public boolean runUntil(long limitMillis, BooleanSupplier condition) {
        long endMillis = nowMillis() + limitMillis;
        while (!condition.getAsBoolean()) {
            if (nowMillis() >= endMillis) {
                return false;
            }
            runFor(50);
        }
        return true;
    }
}
