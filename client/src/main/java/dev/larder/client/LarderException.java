package dev.larder.client;

import dev.larder.protocol.Result;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A call failed. */
public final class LarderException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** Why a call failed. Later versions may add reasons. */
    public enum Reason {
        /** The server did not answer in time, or the client is closed. A write may or may not have taken effect. */
        UNAVAILABLE,
        TOO_LARGE,
        OUT_OF_MEMORY,
        /** The server understood the request and turned it down. */
        REJECTED,
        /** The codec, or the writer of a stream, threw the IOException that is the cause. Unchecked ones pass as they are. */
        CODEC,
        INTERRUPTED
    }

    private final Reason reason;

    /** An application needs this only to fake a failure. */
    public LarderException(Reason reason, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }

    static LarderException of(Result failure) {
        return switch (failure.status) {
            case UNAVAILABLE, SERVER_ERROR -> new LarderException(Reason.UNAVAILABLE, failure.message, null);
            case TOO_LARGE -> new LarderException(Reason.TOO_LARGE, "the value is over the server's size limit", null);
            case OUT_OF_MEMORY ->
                new LarderException(Reason.OUT_OF_MEMORY, "the server has no room for the value", null);
            case NOT_NUMERIC -> new LarderException(Reason.REJECTED, "the value is not a counter", null);
            default ->
                new LarderException(
                        Reason.REJECTED, failure.message.isEmpty() ? failure.status.name() : failure.message, null);
        };
    }

    /** A stream's own failure reaches a codec as an IOException, and is unwrapped again here. */
    static LarderException fromStream(IOException failure) {
        return failure.getCause() instanceof LarderException own
                ? new LarderException(own.reason, String.valueOf(own.getMessage()), failure)
                : new LarderException(Reason.CODEC, failure.toString(), failure);
    }

    IOException forStream() {
        return new IOException(getMessage(), this);
    }
}
