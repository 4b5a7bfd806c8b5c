package dev.larder.routing.racks.request;

import dev.larder.routing.pool.Permit;
import org.jspecify.annotations.Nullable;

/** The requests that one event loop has begun under one {@link Attendance}. A request takes all its steps in the term that it began in. */
final class Term {
    final Attendance attendance;

    /** The requests that are open, and the steps that are with nodes. */
    int users;

    /** A later term has begun and this one has drained, so it allows no further step. */
    boolean over;

    Term(Attendance attendance) {
        this.attendance = attendance;
    }

    long untilMillis() {
        long until = Long.MAX_VALUE;
        for (Permit permit : attendance.permits()) {
            until = Math.min(until, permit.untilMillis());
        }
        return until;
    }

    /** Why no step may be taken, or null. */
    @Nullable
    String objection(long nowMillis) {
        for (Permit permit : attendance.permits()) {
            if (!permit.holdsAt(nowMillis)) {
                return permit.whyNot();
            }
        }
        return over ? "a rack has left or returned meanwhile" : null;
    }
}
