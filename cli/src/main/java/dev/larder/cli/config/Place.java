package dev.larder.cli.config;

import dev.larder.net.StartupException;
import java.nio.file.Path;

/** A line of a file of settings. */
record Place(Path file, int line) {
    StartupException mistake(String complaint) {
        return new StartupException(this + ": " + complaint);
    }

    @Override
    public String toString() {
        return file + ":" + line;
    }
}
