package dev.larder.tools.load;

import java.lang.management.ManagementFactory;
import org.HdrHistogram.Histogram;

/** One thread's record of one phase. Other threads read it once the phase has ended. */
final class Tally {
    final Histogram latencyNanos = Measurement.newHistogram();

    /** How long after it could have gone a request went. */
    final Histogram lagNanos = Measurement.newHistogram();

    long unsent;
    long endNanos;
    long busyNanos;

    private final long busyBeforeNanos = threadBusyNanos();
    private long gets;
    private long sets;
    private long hits;
    private long misses;
    private long errors;

    void answered(Request request, long nowNanos) {
        if (request.error != null) {
            errors++;
            return;
        }
        latencyNanos.recordValue(Math.max(0, nowNanos - request.dueNanos));
        if (request.isSet) {
            sets++;
        } else {
            gets++;
            hits += request.hits;
            misses += request.keys.length - request.hits;
        }
    }

    void end(long nowNanos) {
        endNanos = nowNanos;
        busyNanos = threadBusyNanos() - busyBeforeNanos;
    }

    Counts counts() {
        return new Counts(gets, sets, hits, misses, errors, unsent);
    }

    long ops() {
        return gets + sets;
    }

    /** Time on a processor and, where Linux tells, time spent waiting for one. */
    private static long threadBusyNanos() {
        String[] schedule = CpuMeter.read("/proc/thread-self/schedstat").split(" ", -1);
        return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime()
                + (schedule.length > 1 ? Long.parseLong(schedule[1]) : 0);
    }
}
