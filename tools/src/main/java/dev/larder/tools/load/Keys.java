package dev.larder.tools.load;

import dev.larder.tools.trace.Workload;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;

/** The keys of a load, known by their indexes from zero. */
public sealed interface Keys {
    int count();

    String description();

    /** Whether the sequence says what each request does, in the form of a {@link Workload}'s. */
    default boolean hasKinds() {
        return this instanceof Trace(Workload workload) && workload.hasKinds();
    }

    /** One thread's endless sequence of indexes. */
    IntSupplier sequence(SplittableRandom random, int thread, int threads);

    /** Each key is the prefix and ten digits. */
    record Numbered(String prefix, int first, int count, Popularity popularity) implements Keys {
        @Override
        public String description() {
            return count + " keys, " + popularity.description();
        }

        @Override
        public IntSupplier sequence(SplittableRandom random, int thread, int threads) {
            return popularity.sequence(count, random);
        }
    }

    /** The threads take the trace's rows in turn. */
    record Trace(Workload workload) implements Keys {
        @Override
        public int count() {
            return workload.keys().size();
        }

        @Override
        public String description() {
            Workload.Origin origin = workload.origin();
            return workload.description() + (origin == null ? "" : " (" + origin.columns() + ")");
        }

        @Override
        public IntSupplier sequence(SplittableRandom random, int thread, int threads) {
            IntSupplier rows = workload.requests().get();
            return () -> {
                int own = 0;
                for (int turn = 0; turn < threads; turn++) {
                    int key = rows.getAsInt();
                    own = turn == thread ? key : own;
                }
                return own;
            };
        }
    }
}
