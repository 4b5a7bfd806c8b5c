package dev.larder.tools.load;

import java.time.Duration;

/**
 * How fast and how long to send.
 *
 * @param rate requests a second over all threads; 0 is a closed loop
 * @param poisson whether the gaps between due times are random, instead of even
 * @param requests sending stops after this many, if the duration has not ended it
 */
public record Pace(Duration duration, double rate, boolean poisson, long requests) {
    public static Pace closedLoop(Duration duration) {
        return new Pace(duration, 0, false, Long.MAX_VALUE);
    }

    public Pace at(double otherRate) {
        return new Pace(duration, otherRate, poisson, requests);
    }

    public Pace lasting(Duration other) {
        return new Pace(other, rate, poisson, Long.MAX_VALUE);
    }
}
