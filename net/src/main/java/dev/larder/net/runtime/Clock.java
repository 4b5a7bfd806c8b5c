package dev.larder.net.runtime;

/** Time, passed in so that tests can move it. */
public interface Clock {
    Clock SYSTEM = new Clock() {
        private static final int JITTER_MILLIS = 5;

        private final long originNanos = System.nanoTime();
        private volatile long offsetMillis;

        @Override
        public long nowMillis() {
            return 1 + (System.nanoTime() - originNanos) / 1_000_000;
        }

        @Override
        public long nanos() {
            return System.nanoTime();
        }

        @Override
        public long unixMillis() {
            return System.currentTimeMillis();
        }

        /** Two readings never fall at one instant, so the offset is kept until the wall clock has really moved. */
        @Override
        public long unixOffsetMillis() {
            long before = nowMillis();
            long seen = unixMillis() - before;
            long kept = offsetMillis;
            if (Math.abs(seen - kept) <= JITTER_MILLIS || (kept != 0 && nowMillis() - before > 1)) {
                return kept;
            }
            offsetMillis = seen;
            return seen;
        }
    };

    /** Positive, and never steps. */
    long nowMillis();

    /** The wall clock, which may step. */
    long unixMillis();

    /** What to add to a time of {@link #nowMillis} to get a Unix time. */
    default long unixOffsetMillis() {
        return unixMillis() - nowMillis();
    }

    /** For timing short spans. Only differences mean anything. */
    long nanos();
}
