package dev.larder.cli;

import dev.larder.net.StartupException;

/** The script that started this JVM, which starts more processes of the same build. */
final class Launcher {
    private Launcher() {}

    static String path() {
        String path = System.getProperty("larder.launcher");
        if (path == null) {
            throw new StartupException("this command starts other processes, so it must be run by the larder script");
        }
        return path;
    }
}
