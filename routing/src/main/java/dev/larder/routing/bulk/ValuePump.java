package dev.larder.routing.bulk;

import static java.util.Objects.requireNonNull;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Frames;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSink;
import dev.larder.protocol.ValueSource;

/** Feeds a big value from one node's reply into a streamed write on another, as fast as both allow. */
public final class ValuePump {
    private final ValueSource source;
    private final Exchange write;
    private long bytesLeft;
    private boolean stopped;

    /** The write must have its sink by the first {@link #run}. */
    public ValuePump(ValueSource source, long size, Exchange write) {
        this.source = source;
        this.write = write;
        bytesLeft = size;
    }

    /** To be called when the write has ended. */
    public void stop() {
        stopped = true;
    }

    /** To be called whenever either side has progressed. */
    public void run() {
        while (!stopped && source.available() != 0) {
            ValueSink sink = requireNonNull(write.sink);
            if (source.available() < 0) {
                stopped = true;
                sink.abort();
                write.fail(Status.UNAVAILABLE, "the value broke off on the node that it is copied from");
            } else if (!sink.isReady()) {
                return;
            } else {
                byte[] piece =
                        new byte[(int) Math.min(Math.min(source.available(), bytesLeft), Frames.MAX_FRAME_BYTES)];
                source.read(piece, 0, piece.length);
                bytesLeft -= piece.length;
                sink.write(piece, 0, piece.length);
                if (bytesLeft == 0 && !stopped) {
                    stopped = true;
                    sink.commit();
                }
            }
        }
    }
}
