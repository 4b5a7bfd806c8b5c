package dev.larder.protocol;

/** A node sent something that is no answer to what it was asked. */
public final class MalformedReplyException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public MalformedReplyException(String message) {
        super(message);
    }
}
