package dev.larder.net.server;

import dev.larder.net.runtime.Inbox;
import dev.larder.net.runtime.Loop;
import dev.larder.net.socket.StreamSocket;
import java.util.ArrayDeque;

/**
 * The requests of a client that is behind with reading its replies, and the rules for taking more of them.
 *
 * <p>Many clients write a whole pipeline before they read. If the server stopped reading too, both would wait for ever.
 * So a client that takes no replies is read on, for as long as the {@link BufferBudget} has room. Its requests are kept
 * rather than their replies, as a short get may have a long answer. They are run only while their replies are much
 * shorter than they are, as those of writes are.
 *
 * <p>The bytes are kept in equal chunks, since one array that doubles would take up to three times their size.
 */
final class Backlog {
    private static final int CHUNK_BYTES = 32 << 10;

    /** How far to read ahead of a client that may only be slow. */
    private static final int READ_AHEAD_BYTES = 8 << 20;
    /** A client that takes no reply for this long is held to be still writing. */
    private static final int WRITING_MILLIS = 100;
    /** The replies that may pile up before any request has paid for them. */
    private static final int HEAD_START_BYTES = 1 << 20;
    /** Cutting off a client that holds less than this would do little for the others. */
    private static final int SMALL_BYTES = 1 << 20;

    private static final class Chunk implements StreamSocket.Arrival {
        final byte[] bytes;
        int length;

        Chunk(byte[] bytes) {
            this.bytes = bytes;
        }

        @Override
        public int length() {
            return length;
        }

        @Override
        public void copyTo(byte[] target, int offset) {
            System.arraycopy(bytes, 0, target, offset, length);
        }
    }

    private final ArrayDeque<Chunk> chunks = new ArrayDeque<>();
    private final Loop loop;
    private final BufferBudget budget;

    private long heldBytes;
    private long receivedBytes;
    private long passedBytes;
    private long lastTakenMillis;

    Backlog(Loop loop, BufferBudget budget) {
        this.loop = loop;
        this.budget = budget;
        lastTakenMillis = loop.nowMillis;
    }

    boolean isEmpty() {
        return chunks.isEmpty();
    }

    long heldBytes() {
        return heldBytes;
    }

    void add(StreamSocket.Arrival arrival) {
        int length = arrival.length();
        byte[] bytes = length <= loop.scratch.length ? loop.scratch : new byte[length];
        arrival.copyTo(bytes, 0);
        receivedBytes += length;
        for (int at = 0; at < length; ) {
            Chunk last = chunks.peekLast();
            if (last == null || last.length == last.bytes.length) {
                last = new Chunk(loop.arrays.take(CHUNK_BYTES));
                chunks.addLast(last);
                heldBytes += last.bytes.length;
            }
            int count = Math.min(length - at, last.bytes.length - last.length);
            System.arraycopy(bytes, at, last.bytes, last.length, count);
            last.length += count;
            at += count;
        }
    }

    /** Moves the oldest chunk to the inbox. */
    void passTo(Inbox inbox) {
        Chunk first = chunks.removeFirst();
        inbox.add(first, budget.isRoomy());
        passedBytes += first.length;
        heldBytes -= first.bytes.length;
        loop.arrays.give(first.bytes);
    }

    /** The client has taken nearly all its replies. */
    void caughtUp() {
        tookReplies();
        receivedBytes -= passedBytes;
        passedBytes = 0;
    }

    void tookReplies() {
        lastTakenMillis = loop.nowMillis;
    }

    /** Whether to go on reading while no more replies can be written. */
    boolean mayGrow() {
        return seemsToBeWriting() ? budget.hasRoomForBacklogs() : heldBytes < READ_AHEAD_BYTES && budget.isRoomy();
    }

    /** Whether to run requests although the socket is full, because that frees more memory than it takes. */
    boolean mayRunAhead(long unsentBytes) {
        return seemsToBeWriting()
                && receivedBytes > HEAD_START_BYTES
                && unsentBytes < HEAD_START_BYTES + passedBytes / 2
                && budget.isRoomy();
    }

    private boolean seemsToBeWriting() {
        return loop.nowMillis - lastTakenMillis >= WRITING_MILLIS;
    }

    /** Whether there is no room left, and the client has had its time to start reading. Those that hold much go first. */
    boolean hasOverflowed(long chargedBytes, long patienceMillis, long patienceIfSmallMillis) {
        boolean small = chargedBytes < SMALL_BYTES && !budget.isSpent();
        return !budget.hasRoomForBacklogs()
                && loop.nowMillis - lastTakenMillis > (small ? patienceIfSmallMillis : patienceMillis);
    }
}
