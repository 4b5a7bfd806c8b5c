package dev.larder.cli.options;

import dev.larder.net.StartupException;

/** Flags that would be wrong on any host, so that trying again cannot help. It has an exit code of its own. */
public final class UsageException extends StartupException {
    private static final long serialVersionUID = 1;

    public UsageException(String message) {
        super(message);
    }

    public UsageException(String message, Throwable cause) {
        super(message, cause);
    }

    public static void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new UsageException(otherwise);
        }
    }
}
