package dev.larder.cli.serve;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Topic;
import dev.larder.cli.processes.Launcher;
import dev.larder.net.StartupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Option;

/** memcached's flags for running as a service. */
@HelpGroup(Topic.PROCESS)
final class ProcessFlags {
    private static final String DETACHED = "LARDER_DETACHED";
    private static final String READY = "ready";

    @Option(
            names = {"-d", "--daemon"},
            description = "Go into the background once serving. The log is kept only with -v.")
    boolean daemon;

    @Option(
            names = {"-P", "--pidfile"},
            paramLabel = "FILE",
            description = "Write the process id here while serving.")
    @Nullable
    Path pidFile;

    @Option(
            names = {"-u", "--user"},
            paramLabel = "USER",
            description = "Become this user, if started as root.")
    @Nullable
    String user;

    @Option(
            names = {"-r", "--enable-coredumps"},
            description = "Raise the limit on core files.")
    boolean coreDumps;

    /** A JVM cannot fork, so -d starts the same command again and waits until that one serves. */
    boolean mustDetach() {
        return daemon && System.getenv(DETACHED) == null;
    }

    /** Returns the exit code for this process. */
    int detach(List<String> arguments) throws InterruptedException {
        var command = new ProcessBuilder(
                Stream.concat(Stream.of(Launcher.path()), arguments.stream()).toList());
        command.environment().put(DETACHED, "1");
        try {
            Process process =
                    command.redirectError(ProcessBuilder.Redirect.INHERIT).start();
            return process.inputReader().lines().anyMatch(READY::equals) ? 0 : Math.max(1, process.waitFor());
        } catch (IOException e) {
            throw new StartupException("-d: " + e.getMessage(), e);
        }
    }

    /** Comes after secrets are read, and before anything is created that the user must own. */
    void dropPrivileges() {
        if (coreDumps) {
            Posix.raiseLimit(Posix.RLIMIT_CORE);
        }
        if (daemon) {
            Posix.leaveTerminal();
        }
        if (user != null) {
            // The JVM opens jars as it needs them, and the user may not be allowed to. A search opens them all.
            ClassLoader.getSystemClassLoader().resources("META-INF/MANIFEST.MF").forEach(_ -> {});
            Posix.become(user);
        }
    }

    void announce(Lifetime lifetime, boolean keepLog) {
        Path file = pidFile;
        if (file != null) {
            try {
                Files.writeString(file, ProcessHandle.current().pid() + "\n");
                lifetime.ownToTheEnd(() -> Files.deleteIfExists(file));
            } catch (IOException e) {
                // memcached serves all the same, and Debian's options name a folder that only its unit creates.
                LoggerFactory.getLogger(ProcessFlags.class)
                        .warn(
                                "-P: {}",
                                StartupException.cannot("write", file, e).getMessage());
            }
        }
        if (daemon) {
            System.out.println(READY);
            Posix.silence(keepLog ? 1 : 2);
        }
    }
}
