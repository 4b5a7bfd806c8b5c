package dev.larder.tools.load;

import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;
import org.apache.commons.rng.sampling.distribution.RejectionInversionZipfSampler;

/** How often each key of a range is asked for. */
public sealed interface Popularity {
    IntSupplier sequence(int count, SplittableRandom random);

    String description();

    record Uniform() implements Popularity {
        @Override
        public IntSupplier sequence(int count, SplittableRandom random) {
            return () -> random.nextInt(count);
        }

        @Override
        public String description() {
            return "uniform";
        }
    }

    /** Both numbers are shares of the range, from 0 to 1. A draw outside the range is made again. */
    record Gaussian(double centre, double deviation) implements Popularity {
        @Override
        public IntSupplier sequence(int count, SplittableRandom random) {
            return () -> {
                double place;
                do {
                    place = random.nextGaussian(centre, deviation);
                } while (place < 0 || place >= 1);
                return (int) (place * count);
            };
        }

        @Override
        public String description() {
            return String.format(Locale.ROOT, "Gaussian (centre %.2f, deviation %.3f)", centre, deviation);
        }
    }

    /** The first key is the most popular. */
    record Zipf(double exponent) implements Popularity {
        @Override
        public IntSupplier sequence(int count, SplittableRandom random) {
            var ranks = RejectionInversionZipfSampler.of(random::nextLong, count, exponent);
            return () -> ranks.sample() - 1;
        }

        @Override
        public String description() {
            return "Zipf " + exponent;
        }
    }
}
