package dev.larder.cli.processes;

import dev.larder.net.StartupException;
import dev.larder.tools.Processes;
import java.io.IOException;
import java.util.Arrays;
import java.util.stream.Stream;

/** The script that started this JVM, which starts more processes of the same build. */
public final class Launcher implements Processes {
    @Override
    public Processes.Server serve(String verb, String... flags) {
        var server = new ChildServer(
                verb, Stream.concat(Stream.of(verb), Arrays.stream(flags)).toList(), null);
        server.awaitAddress();
        return server;
    }

    @Override
    public Process run(String jvmFlags, String... arguments) throws IOException {
        var command = new ProcessBuilder(
                Stream.concat(Stream.of(path()), Arrays.stream(arguments)).toList());
        command.environment().put("LARDER_JAVA_OPTS", jvmFlags);
        return command.redirectError(ProcessBuilder.Redirect.INHERIT).start();
    }

    public static String path() {
        String path = System.getProperty("larder.launcher");
        if (path == null) {
            throw new StartupException("this command starts other processes, so it must be run by the larder script");
        }
        return path;
    }
}
