package dev.larder.net.runtime;

import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Input;

/**
 * A connection's unread input. Usually a read is consumed whole, straight from the loop's scratch array; only what is
 * left over takes memory of the connection's own.
 */
public final class Inbox {
    private static final byte[] NONE = {};

    public final Input input = new Input();

    private final Loop loop;

    public Inbox(Loop loop) {
        this.loop = loop;
    }

    /**
     * Adds the bytes. {@link #keep} must follow before another connection is served.
     *
     * @param trustLengths whether to make room for an announced length at once, or only as bytes arrive
     */
    public void add(StreamSocket.Arrival bytes, boolean trustLengths) {
        int count = bytes.length();
        if (input.data.length == 0 && count <= loop.scratch.length) {
            input.data = loop.scratch;
        } else if (input.data.length - input.limit < count) {
            makeRoom(input.remaining() + count, trustLengths);
        }
        bytes.copyTo(input.data, input.limit);
        input.limit += count;
    }

    /** Counts so many bytes as added, and leaves their place in the array as it is. Only after {@link #keep}. */
    public void leaveRoom(int count) {
        if (input.data.length - input.limit < count) {
            makeRoom(input.remaining() + count, true);
        }
        input.limit += count;
    }

    private void makeRoom(int needed, boolean trustLengths) {
        if (needed <= input.data.length / 2 || (needed <= input.data.length && input.wanted >= needed)) {
            moveTo(input.data);
            return;
        }
        long capacity = 2L * needed;
        if (input.wanted > input.remaining()) {
            long whole = Math.max(needed, input.wanted + Math.min(input.wanted, Loop.SCRATCH_BYTES / 4L));
            capacity = Math.min(whole, trustLengths ? Math.max(capacity, 2 << 20) : capacity);
        }
        moveTo(loop.arrays.take((int) Math.min(capacity, Integer.MAX_VALUE - 16)));
    }

    /** Saves what is left of the input, in no more memory than it needs. Views of the input end here. */
    public void keep() {
        if (input.remaining() == 0) {
            moveTo(NONE);
        } else if (input.data == loop.scratch
                || (input.data.length > Loop.SCRATCH_BYTES
                        && Math.max(input.remaining(), input.wanted) < input.data.length / 8)) {
            moveTo(loop.arrays.take(input.remaining()));
        }
    }

    public void clear() {
        input.position = input.limit;
        keep();
    }

    /** The memory held, after {@link #keep}. */
    public int capacity() {
        return input.data.length;
    }

    private void moveTo(byte[] target) {
        int count = input.remaining();
        if (count > 0) {
            System.arraycopy(input.data, input.position, target, 0, count);
        }
        if (input.data != target && input.data != loop.scratch) {
            loop.arrays.give(input.data);
        }
        input.data = target;
        input.position = 0;
        input.limit = count;
    }
}
