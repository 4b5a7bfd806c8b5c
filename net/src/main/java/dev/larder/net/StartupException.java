package dev.larder.net;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** A process cannot start, for a reason that the operator can mend. The message is all that they need to see. */
public class StartupException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public static StartupException cannot(String verb, Path file, IOException cause) {
        return new StartupException("cannot " + verb + " " + file + ": " + reason(cause), cause);
    }

    /** Why a file could not be used, without its path, which is all that some of these exceptions say. */
    private static String reason(IOException cause) {
        if (cause instanceof NoSuchFileException) {
            return "no such file or folder";
        } else if (cause instanceof AccessDeniedException) {
            return "permission denied";
        } else if (cause instanceof FileAlreadyExistsException) {
            return "a file of that name is in the way";
        }
        String reason = cause instanceof FileSystemException other ? other.getReason() : null;
        return reason != null ? reason : String.valueOf(cause.getMessage());
    }

    public StartupException(String message) {
        super(message);
    }

    public StartupException(String message, Throwable cause) {
        super(message, cause);
    }
}
