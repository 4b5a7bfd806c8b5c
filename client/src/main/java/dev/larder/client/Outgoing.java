package dev.larder.client;

import dev.larder.protocol.Frames;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSink;
import java.nio.ByteBuffer;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Carries a streamed value's pieces from the application's thread to the event loop, a few at a time. */
final class Outgoing {
    private static final int MAX_PIECES = 8;
    private static final int PIECE_BYTES = Frames.MAX_FRAME_BYTES;
    private static final ByteBuffer COMMIT = ByteBuffer.allocate(0);

    /** The length of a value that is all there, or 0 for one that is still being produced. */
    final int wholeBytes;

    private final Engine engine;
    private final Call call;
    private final Queue<ByteBuffer> pieces = new ConcurrentLinkedQueue<>();
    private final Semaphore room = new Semaphore(MAX_PIECES);
    private final AtomicBoolean pumpScheduled = new AtomicBoolean();

    // The loop's.
    private @Nullable ValueSink sink;
    private boolean ended;

    private Outgoing(Engine engine, Call call, int wholeBytes) {
        this.engine = engine;
        this.call = call;
        this.wholeBytes = wholeBytes;
    }

    /** Submits the call, whose value is then {@linkplain #send sent} piece by piece. */
    static Outgoing open(Engine engine, Call call) {
        var outgoing = new Outgoing(engine, call, 0);
        call.stream(outgoing);
        call.done.whenComplete((result, failure) -> outgoing.room.release(MAX_PIECES));
        engine.submit(call);
        return outgoing;
    }

    /** Submits the call with a value that is all there. */
    static Call sendWhole(Engine engine, Call call, byte[] value) {
        var outgoing = new Outgoing(engine, call, value.length);
        for (int at = 0; at < value.length; at += PIECE_BYTES) {
            outgoing.pieces.add(ByteBuffer.wrap(value, at, Math.min(PIECE_BYTES, value.length - at)));
        }
        outgoing.pieces.add(COMMIT);
        call.stream(outgoing);
        return engine.submit(call);
    }

    boolean isWhole() {
        return wholeBytes > 0;
    }

    /** Takes the array over. Waits while the server is behind, and throws if the write has failed. */
    void send(byte[] bytes, int length) {
        try {
            if (!call.done.isDone()) {
                room.acquire();
            }
        } catch (InterruptedException e) {
            throw Engine.interrupted(e);
        }
        if (call.done.isDone()) {
            call.await();
            throw new LarderException(
                    LarderException.Reason.REJECTED, "the server answered before the value had ended", null);
        }
        pieces.add(ByteBuffer.wrap(bytes, 0, length));
        schedulePump();
    }

    /** Sends the last bytes, without waiting for room, and ends the value. */
    void commit(byte[] bytes, int length) {
        pieces.add(ByteBuffer.wrap(bytes, 0, length));
        pieces.add(COMMIT);
        schedulePump();
    }

    void abort() {
        engine.run(() -> {
            if (!ended && sink != null) {
                sink.abort();
                call.exchange.fail(Status.CLIENT_ERROR, "the write was abandoned");
            }
        });
    }

    private void schedulePump() {
        if (pumpScheduled.compareAndSet(false, true)) {
            engine.run(() -> {
                pumpScheduled.set(false);
                pump();
            });
        }
    }

    void attach(ValueSink opened) {
        sink = opened;
        pump();
    }

    void end() {
        ended = true;
        pieces.clear();
    }

    @SuppressWarnings({"ReferenceEquality", "ByteBufferBackingArray"}) // Every piece wraps a whole array.
    void pump() {
        while (!ended && sink != null && sink.isReady() && !pieces.isEmpty()) {
            ByteBuffer piece = pieces.remove();
            if (piece == COMMIT) {
                ended = true;
                sink.commit();
            } else {
                sink.write(piece.array(), piece.position(), piece.remaining());
                room.release();
            }
        }
    }
}
