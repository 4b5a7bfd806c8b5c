package dev.larder.client;

import dev.larder.protocol.ValueSource;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;

/** A big value as the application reads it. The event loop stays a few pieces ahead, and the server no further. */
final class Incoming extends InputStream {
    private static final int MAX_PIECES = 8;
    private static final int PIECE_BYTES = 64 << 10;
    private static final byte[] BROKEN = {};

    private final Engine engine;
    private final Call read;
    private final ValueSource source;
    private final BlockingQueue<byte[]> pieces = new LinkedBlockingQueue<>();

    // The loop's.
    private long bytesToPump;

    // The reader's.
    private byte[] piece = {};
    private int position;
    private long bytesToRead;
    private @Nullable String failure;

    Incoming(Engine engine, Call read, ValueSource source) {
        this.engine = engine;
        this.read = read;
        this.source = source;
        bytesToPump = read.result.size;
        bytesToRead = read.result.size;
    }

    void pump() {
        while (bytesToPump > 0 && pieces.size() < MAX_PIECES && source.available() != 0) {
            long available = Math.min(source.available(), bytesToPump);
            byte[] next = available < 0 ? BROKEN : new byte[(int) Math.min(available, PIECE_BYTES)];
            if (available > 0) {
                source.read(next, 0, next.length);
            }
            bytesToPump = available < 0 ? 0 : bytesToPump - next.length;
            pieces.add(next);
            if (bytesToPump == 0) {
                release();
            }
        }
    }

    private void release() {
        bytesToPump = 0;
        source.close();
        engine.fetched(read);
    }

    @Override
    public int read() throws IOException {
        if (!fill()) {
            return -1;
        }
        bytesToRead--;
        return piece[position++] & 0xff;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0 || !fill()) {
            return length == 0 ? 0 : -1;
        }
        int count = Math.min(length, piece.length - position);
        System.arraycopy(piece, position, target, offset, count);
        position += count;
        bytesToRead -= count;
        return count;
    }

    /** Returns false at the value's end. A value that breaks off is an error, never a short one. */
    private boolean fill() throws IOException {
        if (failure == null && position == piece.length && bytesToRead > 0) {
            try {
                boolean running = pieces.size() >= MAX_PIECES / 2 || engine.run(this::pump);
                piece = running ? pieces.take() : Objects.requireNonNullElse(pieces.poll(), BROKEN);
            } catch (InterruptedException e) {
                throw Engine.interrupted(e).forStream();
            }
            position = 0;
            failure = piece.length == 0 ? "the value broke off with " + bytesToRead + " bytes to come" : null;
        }
        if (failure != null) {
            throw new LarderException(LarderException.Reason.UNAVAILABLE, failure, null).forStream();
        }
        return bytesToRead > 0;
    }

    @Override
    public int available() {
        return piece.length - position;
    }

    @Override
    public void close() {
        failure = "the stream is closed";
        if (bytesToRead > 0) {
            engine.run(this::release);
        }
    }
}
