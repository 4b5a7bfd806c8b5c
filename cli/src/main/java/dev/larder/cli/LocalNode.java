package dev.larder.cli;

import dev.larder.net.StartupException;
import dev.larder.routing.NodeAddress;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node in a child process. It is started again on the same port if it dies, and it ends when this process does. */
final class LocalNode implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(LocalNode.class);
    private static final Duration RESTART_DELAY = Duration.ofSeconds(1);
    private static final int STOP_SECONDS = 10;

    private final String name;
    private final List<String> flags;
    private Process process;
    private int port;
    private boolean closed;

    LocalNode(String name, List<String> flags) {
        this.name = name;
        this.flags = flags;
        process = spawn();
    }

    private Process spawn() {
        var command = new ArrayList<>(List.of(Launcher.path(), "server", "--child", "-p", Integer.toString(port)));
        command.addAll(flags);
        try {
            return new ProcessBuilder(command)
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start();
        } catch (IOException e) {
            throw new StartupException("cannot start " + name + ": " + e.getMessage(), e);
        }
    }

    /** Waits until the node listens. */
    NodeAddress awaitAddress() {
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
