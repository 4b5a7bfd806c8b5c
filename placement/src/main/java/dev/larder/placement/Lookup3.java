package dev.larder.placement;

import java.util.Arrays;

/** Bob Jenkins's lookup3 with twemproxy's seed. Each round applies one step to the three words of the state in turn. */
final class Lookup3 {
    private static final int SEED = 0xdeadbeef + 13;
    private static final int BLOCK_BYTES = 12;
    private static final int[] MIX_ROTATIONS = {4, 6, 8, 16, 19, 4};
    private static final int[] FINAL_ROTATIONS = {14, 11, 25, 16, 4, 14, 24};

    private final int[] state = new int[3];

    int hash(byte[] bytes, int from, int to) {
        Arrays.fill(state, SEED + to - from);
        for (int at = from; at < to; at += BLOCK_BYTES) {
            for (int word = 0; word < state.length; word++) {
                int start = at + word * Integer.BYTES;
                state[word] += KetamaHash.littleEndian(bytes, start, Math.min(start + Integer.BYTES, to));
            }
            if (to - at > BLOCK_BYTES) {
                mix();
            } else {
                finish();
            }
        }
        return state[2];
    }

    private void mix() {
        for (int step = 0; step < MIX_ROTATIONS.length; step++) {
            int before = state[(step + 2) % 3];
            state[step % 3] = (state[step % 3] - before) ^ Integer.rotateLeft(before, MIX_ROTATIONS[step]);
            state[(step + 2) % 3] += state[(step + 1) % 3];
        }
    }

    private void finish() {
        for (int step = 0; step < FINAL_ROTATIONS.length; step++) {
            int before = state[(step + 1) % 3];
            state[(step + 2) % 3] =
                    (state[(step + 2) % 3] ^ before) - Integer.rotateLeft(before, FINAL_ROTATIONS[step]);
        }
    }
}
