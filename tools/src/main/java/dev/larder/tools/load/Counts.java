package dev.larder.tools.load;

/**
 * Gets and sets are requests that were answered well; hits and misses are keys.
 *
 * @param errors requests that the server answered with an error
 * @param unsent requests that fell due in an open loop and never found a free connection
 */
public record Counts(long gets, long sets, long hits, long misses, long errors, long unsent) {
    public static final Counts NONE = new Counts(0, 0, 0, 0, 0, 0);

    public long ops() {
        return gets + sets;
    }

    public Counts plus(Counts other) {
        return new Counts(
                gets + other.gets,
                sets + other.sets,
                hits + other.hits,
                misses + other.misses,
                errors + other.errors,
                unsent + other.unsent);
    }
}
