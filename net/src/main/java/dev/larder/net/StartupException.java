package dev.larder.net;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Something the operator can mend keeps a process from starting. The message is all that they need to see. */
public final class StartupException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public static StartupException cannot(String verb, Path file, IOException cause) {
        String reason = cause instanceof NoSuchFileException
                ? "no such file or folder"
                : cause instanceof AccessDeniedException ? "permission denied" : cause.getMessage();
        return new StartupException("cannot " + verb + " " + file + ": " + reason, cause);
    }

    public StartupException(String message) {
        super(message);
    }

    public StartupException(String message, Throwable cause) {
        super(message, cause);
    }
}
