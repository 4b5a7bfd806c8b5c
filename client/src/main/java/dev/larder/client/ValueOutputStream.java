package dev.larder.client;

import dev.larder.protocol.Frames;
import dev.larder.protocol.WireLimits;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A value being written. Nobody sees it until {@link #close} commits it, and {@link #abort} or a failure leaves the
 * item as it was. A value that fits the client's buffer goes as one ordinary write; a longer one is sent as it comes.
 *
 * <p>Try-with-resources closes, and so commits, even when its block throws. Call {@link #abort} first in that case, or
 * use {@link LarderClient#stream}, which does. One thread at a time may use the stream.
 */
public final class ValueOutputStream extends OutputStream {
    private static final int FIRST_BYTES = 512;
    private static final int MIN_PIECE_BYTES = 4 << 10;

    private final Engine engine;
    private final Call call;
    private final Buffering buffering;

    /** A codec or a writer may close its stream in a finally block, so for them closing decides nothing. */
    private final boolean closeCommits;

    private byte[] buffer = new byte[FIRST_BYTES];
    private int bufferBytes;
    private int count;
    private long sentBytes;
    private long waitNanos;
    private boolean outgrewBuffer;
    private @Nullable Outgoing outgoing;
    private Write.@Nullable Outcome outcome;
    private @Nullable LarderException failure;
    private boolean ended;

    ValueOutputStream(Engine engine, Call call, Buffering buffering, boolean closeCommits) {
        this.engine = engine;
        this.call = call;
        this.buffering = buffering;
        bufferBytes = buffering.leastBytes;
        this.closeCommits = closeCommits;
    }

    @Override
    public void write(int oneByte) throws IOException {
        makeRoom(1);
        buffer[count++] = (byte) oneByte;
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, bytes.length);
        if (count == 0 && outgoing == null && length <= WireLimits.MAX_SHARED_VALUE_BYTES && bufferBytes > 0) {
            bufferBytes = Math.max(bufferBytes, length); // This may be all of it, with nothing left to overlap.
        }
        while (length > 0) {
            makeRoom(length);
            int piece = Math.min(length, buffer.length - count);
            System.arraycopy(bytes, offset, buffer, count, piece);
            count += piece;
            offset += piece;
            length -= piece;
        }
    }

    /** Pieces grow with the value, so the last one, which nothing overlaps, is always a small part of the whole. */
    private void makeRoom(int wanted) throws IOException {
        if (ended) {
            throw failure != null ? failure.forStream() : new IOException("the stream is closed");
        }
        if (count < buffer.length) {
            return;
        }
        if (!outgrewBuffer && count >= bufferBytes) {
            outgrewBuffer = true;
            bufferBytes = buffering.holdsMore() ? Math.max(bufferBytes, Buffering.MIDDLING_BYTES) : bufferBytes;
        }
        if (outgoing == null && count < bufferBytes) {
            buffer = Arrays.copyOf(buffer, (int) Math.min(bufferBytes, Math.max(2L * count, (long) count + wanted)));
            return;
        }
        long startNanos = System.nanoTime();
        try {
            outgoing().send(buffer, count);
            waitNanos += System.nanoTime() - startNanos;
        } catch (LarderException e) {
            abort();
            failure = e;
            throw e.forStream();
        }
        sentBytes += count;
        count = 0;
        buffer = new byte
                [(int) Math.min(Frames.MAX_FRAME_BYTES, Math.max(Math.max(MIN_PIECE_BYTES, wanted), sentBytes / 8))];
    }

    private Outgoing outgoing() {
        if (outgoing == null) {
            outgoing = Outgoing.open(engine, call);
        }
        return outgoing;
    }

    /** Abandons the write. After a commit it does nothing. */
    public void abort() {
        if (!ended && outgoing != null) {
            outgoing.abort();
        }
        ended = true;
    }

    /** Commits the value and waits for the server. After {@link #abort} it does nothing. */
    @Override
    public void close() throws IOException {
        try {
            if (closeCommits && !ended) {
                commit();
            }
        } catch (LarderException e) {
            throw e.forStream();
        }
    }

    /** What came of the commit. */
    public Write.Outcome outcome() {
        if (outcome == null) {
            throw new IllegalStateException("the value has not been committed");
        }
        return outcome;
    }

    Write.Outcome commit() {
        if (ended) {
            throw failure != null
                    ? failure
                    : new LarderException(LarderException.Reason.CODEC, "the write was abandoned", null);
        }
        ended = true;
        long startNanos = System.nanoTime();
        if (outgoing == null && count <= bufferBytes) {
            call.command.value.view(buffer, 0, count);
            engine.submit(call);
        } else {
            outgoing().commit(buffer, count);
        }
        outcome = Write.Outcome.of(call.await().result.status);
        if (outgrewBuffer) {
            buffering.wrote(sentBytes + count, outgoing != null, waitNanos + System.nanoTime() - startNanos);
        }
        return outcome;
    }
}
