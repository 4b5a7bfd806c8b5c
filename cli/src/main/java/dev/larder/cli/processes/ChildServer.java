package dev.larder.cli.processes;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.larder.net.StartupException;
import dev.larder.net.security.Login;
import dev.larder.routing.NodeAddress;
import dev.larder.tools.Processes;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node or router in a child process. It is started again on the same port if it dies, and it ends when this process does. */
public final class ChildServer implements Processes.Server {
    private static final Logger LOG = LoggerFactory.getLogger(ChildServer.class);
    private static final Duration RESTART_DELAY = Duration.ofSeconds(1);
    private static final int STOP_SECONDS = 10;
    private static final String USER = "router";

    private final String name;
    private final List<String> flags;
    private final @Nullable Login login;
    private Process process;
    private int port;
    private boolean closed;

    /** The flags begin with the verb. The login, if any, travels by pipe, where other users cannot see it as they would a flag. */
    public ChildServer(String name, List<String> flags, @Nullable Login login) {
        this.login = login;
        this.name = name;
        this.flags = flags;
        process = spawn();
    }

    public static Login newLogin() {
        return Login.withRandomPassword(USER);
    }

    /** The child's side. */
    public static @Nullable Login readLogin() {
        try {
            String password = new BufferedReader(new InputStreamReader(System.in, US_ASCII)).readLine();
            return password == null || password.isEmpty() ? null : new Login(USER, password);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Process spawn() {
        var command = new ArrayList<>(List.of(Launcher.path()));
        command.addAll(flags);
        command.addAll(List.of("--child", "-p", Integer.toString(port)));
        try {
            Process child = new ProcessBuilder(command)
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start();
            child.outputWriter()
                    .append(login == null ? "" : login.password())
                    .append('\n')
                    .flush();
            return child;
        } catch (IOException e) {
            throw new StartupException("cannot start " + name + ": " + e.getMessage(), e);
        }
    }

    /** Waits until the node listens. */
    public NodeAddress awaitAddress() {
        // The JVM may print lines of its own before the node prints its port.
        port = process.inputReader()
                .lines()
                .filter(line -> line.matches("\\d+"))
                .mapToInt(Integer::parseInt)
                .findFirst()
                .orElseThrow(() -> new StartupException(name + " did not start"));
        watch();
        return new NodeAddress(name, InetAddress.getLoopbackAddress().getHostAddress(), port, "");
    }

    @Override
    public synchronized int port() {
        return port;
    }

    @Override
    public synchronized long pid() {
        return process.pid();
    }

    private void watch() {
        process.onExit()
                .thenRunAsync(
                        this::restart,
                        CompletableFuture.delayedExecutor(RESTART_DELAY.toMillis(), TimeUnit.MILLISECONDS));
    }

    private synchronized void restart() {
        if (!closed) {
            LOG.warn("{} ended with status {}; starting it again, empty", name, process.exitValue());
            process = spawn();
            watch();
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        process.destroy();
        process.onExit()
                .completeOnTimeout(process, STOP_SECONDS, TimeUnit.SECONDS)
                .join()
                .destroyForcibly();
    }
}
