package dev.larder.net.socket;

import io.netty.buffer.ByteBuf;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;

/** An accepted connection. Any thread may ask for its addresses; all else is for its event loop's. */
public interface ClientSocket {
    /** A socket with more than this unsent is not writable, until half of that is left. */
    int MAX_UNSENT_BYTES = 256 << 10;

    /** Bytes that have arrived. They are valid only during the call that passes them. */
    interface Arrival {
        int length();

        void copyTo(byte[] target, int offset);
    }

    interface Listener {
        void received(Arrival bytes);

        void becameWritable();

        void inputEnded();

        /** The socket is closed next. */
        void failed(Throwable cause);

        /** The last call. It never comes from within another. */
        void closed();
    }

    /** Begins to read. */
    void start(Listener listener);

    /** Some more bytes may arrive after reading is turned off. */
    void setReading(boolean wanted);

    /** Copies the bytes. */
    void write(byte[] bytes, int length);

    /** Takes the buffer over. {@code done} runs when it has been sent or given up, and so is no longer read. */
    void write(ByteBuf bytes, @Nullable Runnable done);

    void flush();

    boolean isWritable();

    long unsentBytes();

    /** Tells the client that no more will come, and goes on reading. All writes must be done. */
    void endOutput();

    /** Drops what is unsent. */
    void close();

    @Nullable
    SocketAddress remoteAddress();

    @Nullable
    SocketAddress localAddress();
}
