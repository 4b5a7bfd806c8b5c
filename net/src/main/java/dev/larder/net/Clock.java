package dev.larder.net;

/** Time, passed in so that tests can move it. */
public interface Clock {
    Clock SYSTEM = new Clock() {
        private final long originNanos = System.nanoTime();

        @Override
        public long nowMillis() {
            return 1 + (System.nanoTime() - originNanos) / 1_000_000;
        }

        @Override
        public long unixMillis() {
            return System.currentTimeMillis();
        }
    };

    /** Positive, and never steps. */
    long nowMillis();

    /** The wall clock, which may step. */
    long unixMillis();
}
