package dev.larder.net;

/** Something the operator can mend keeps a process from starting. The message is all that they need to see. */
public final class StartupException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public StartupException(String message) {
        super(message);
    }

    public StartupException(String message, Throwable cause) {
        super(message, cause);
    }
}
