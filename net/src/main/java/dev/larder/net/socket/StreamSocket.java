package dev.larder.net.socket;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** A connection, accepted or dialled. Any thread may ask for its addresses; all else is for its event loop's. */
public interface StreamSocket {
    /** A socket with more than this unsent is not writable, until half of that is left. */
    int MAX_UNSENT_BYTES = 256 << 10;

    /** Bytes that have arrived. They are valid only during the call that passes them. */
    interface Arrival {
        int length();

        void copyTo(byte[] target, int offset);

        /** The bytes in a buffer that stays valid until the caller releases it. */
        default ByteBuf retain() {
            byte[] copy = new byte[length()];
            copyTo(copy, 0);
            return Unpooled.wrappedBuffer(copy);
        }
    }

    interface Listener {
        void received(Arrival bytes);

        /** A {@link #receiveInto} has ended, with this many bytes or none. */
        default void filled(int count) {}

        void becameWritable();

        void inputEnded();

        /** The socket is closed next. */
        void failed(Throwable cause);

        /** The last call. It never comes from within another. */
        void closed();
    }

    /** Describes a failure of a connection to an operator. */
    static String describe(Throwable cause) {
        if (cause.getCause() instanceof SSLException tls) {
            return "TLS: " + tls.getMessage();
        }
        return Objects.requireNonNullElse(cause.getMessage(), cause.toString());
    }

    /** Begins to read. On a dialled socket, a later call hands the events to another listener. */
    void start(Listener listener);

    /** Some more bytes may arrive after reading is turned off. */
    void setReading(boolean wanted);

    /**
     * Has the next bytes received into the native memory that {@code space} gives, if it gives any. Returns false if they will
     * arrive in the usual way. Otherwise the memory is in use until the listener has heard {@link Listener#filled}.
     */
    default boolean receiveInto(Supplier<List<ByteBuffer>> space) {
        return false;
    }

    /** Copies the bytes. */
    void write(byte[] bytes, int length);

    /** Takes the buffer over. {@code done} runs when it has been sent or given up, and so is no longer read. */
    void write(ByteBuf bytes, @Nullable Runnable done);

    void flush();

    boolean isWritable();

    long unsentBytes();

    /** Tells the other side that no more will come, and goes on reading. What the kernel has not taken yet is never sent. */
    void endOutput();

    /** From now on a close, or the death of this process, also drops what the kernel has yet to deliver. */
    default void abortOnClose() {}

    /** Drops what is unsent. */
    void close();

    @Nullable
    SocketAddress remoteAddress();

    @Nullable
    SocketAddress localAddress();
}
