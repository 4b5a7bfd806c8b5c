package dev.larder.protocol.resp;

import java.util.stream.IntStream;

/**
 * Which of a command's words are keys: from {@code first} to {@code last}, which is -1 for the end, in steps. Further keys may follow
 * their number, which is then the word at {@code countAt}.
 */
record KeySpec(int first, int last, int step, int countAt, boolean writes) {
    static final KeySpec NONE = new KeySpec(0, 0, 0, 0, false);
    static final KeySpec READS_ONE = new KeySpec(1, 1, 1, 0, false);
    static final KeySpec WRITES_ONE = new KeySpec(1, 1, 1, 0, true);
    static final KeySpec READS_SECOND = new KeySpec(2, 2, 1, 0, false);
    static final KeySpec WRITES_TWO = new KeySpec(1, 2, 1, 0, true);
    static final KeySpec READS_ALL = new KeySpec(1, -1, 1, 0, false);
    static final KeySpec WRITES_ALL = new KeySpec(1, -1, 1, 0, true);
    static final KeySpec WRITES_PAIRS = new KeySpec(1, -1, 2, 0, true);
    static final KeySpec READS_COUNTED = new KeySpec(0, 0, 0, 2, false);
    static final KeySpec WRITES_COUNTED = new KeySpec(0, 0, 0, 2, true);
    static final KeySpec WRITES_ONE_AND_COUNTED = new KeySpec(1, 1, 1, 2, true);

    /** The place of the last key that is not counted. */
    int lastOf(int words) {
        return last < 0 ? words - 1 : Math.min(last, words - 1);
    }

    /** The places of all keys. A number of keys that cannot be right gives none, and is for the command to refuse. */
    IntStream places(Arguments arguments) {
        IntStream fixed =
                IntStream.iterate(first, place -> place > 0 && place <= lastOf(arguments.count), place -> place + step);
        long counted = countAt == 0 ? 0 : arguments.integer(countAt);
        return counted <= 0 || counted >= arguments.count - countAt
                ? fixed
                : IntStream.concat(fixed, IntStream.rangeClosed(countAt + 1, countAt + (int) counted));
    }

    /** As {@code COMMAND} gives it. */
    String flag() {
        return equals(NONE) ? "fast" : writes ? "write" : "readonly";
    }
}
