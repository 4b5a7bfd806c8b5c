package dev.larder.placement;

/** The positions from {@code start} up to but not including {@code end} change owner. */
public record Move(long start, long end, int from, int to) {
    public double share() {
        return (double) (end - start) / Ring.SIZE;
    }
}
