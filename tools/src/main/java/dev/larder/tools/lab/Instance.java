package dev.larder.tools.lab;

import static java.util.Objects.requireNonNullElse;

import dev.larder.tools.load.BenchFailure;
import dev.larder.tools.load.CpuMeter;
import dev.larder.tools.load.Load;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** One server process on a free loopback port. It is never started again, and it ends when this process does. */
final class Instance implements AutoCloseable {
    private static final Duration START_TIME = Duration.ofSeconds(30);
    private static final long POLL_NANOS = 20_000_000;
    private static final int STOP_SECONDS = 5;

    private final InetSocketAddress address;
    private final Process process;
    private final CompletableFuture<String> lastLine = new CompletableFuture<>();
    private final Thread stopAtExit;

    Instance(Contender contender, String launcher, Setup setup, Load load, int index) {
        var command = new ArrayList<String>();
        // This covers a kill that runs no shutdown hook.
        Machine.find("setpriv").ifPresent(setpriv -> Collections.addAll(command, setpriv, "--pdeathsig", "KILL"));
        List<Integer> cpus = setup.cpus();
        if (!cpus.isEmpty()) {
            Collections.addAll(command, "taskset", "-c", Machine.list(cpus));
        }
        command.add(contender.program(launcher));
        try {
            address = freeAddress();
            command.addAll(contender.flags(setup, load, address.getPort(), index));
            var builder = new ProcessBuilder(command).redirectErrorStream(true);
            // The launcher tunes the C allocator for this JVM, which must not change how a peer performs.
            builder.environment().keySet().removeIf(name -> name.startsWith("MALLOC_"));
            process = builder.start();
        } catch (IOException e) {
            throw new BenchFailure("cannot start " + contender.label() + ": " + e.getMessage(), e);
        }
        stopAtExit = new Thread(process::destroyForcibly);
        Runtime.getRuntime().addShutdownHook(stopAtExit);
        Thread.ofPlatform().daemon().start(this::drainOutput);
        try {
            awaitListening(contender);
            if (setup.pinsThreads() && contender != Contender.LARDER) {
                pinThreads(setup.cpusInTurn(contender == Contender.REDIS ? index : index * setup.threads()));
            }
        } catch (BenchFailure e) {
            close();
            throw e;
        }
    }

    InetSocketAddress address() {
        return address;
    }

    long pid() {
        return process.pid();
    }

    private static InetSocketAddress freeAddress() throws IOException {
        try (var socket = new ServerSocket(0, 1, InetAddress.ofLiteral(Contender.HOST))) {
            return new InetSocketAddress(socket.getInetAddress(), socket.getLocalPort());
        }
    }

    private void drainOutput() {
        try (BufferedReader output = process.inputReader()) {
            lastLine.complete(output.lines().filter(line -> !line.isBlank()).reduce("", (_, line) -> line));
        } catch (IOException | UncheckedIOException _) {
            lastLine.complete("");
        }
    }

    private void awaitListening(Contender contender) {
        long deadlineNanos = System.nanoTime() + START_TIME.toNanos();
        while (process.isAlive()) {
            try (var probe = new Socket()) {
                probe.connect(address, 1000);
                return;
            } catch (IOException e) {
                if (System.nanoTime() > deadlineNanos) {
                    throw new BenchFailure(
                            contender.label() + " did not listen in " + START_TIME.toSeconds() + " s", e);
                }
                LockSupport.parkNanos(POLL_NANOS);
            }
        }
        throw new BenchFailure(contender.label() + " did not start: "
                + lastLine.completeOnTimeout("", 1, TimeUnit.SECONDS).join());
    }

    /** Pins the threads that are named as memcached's workers or, if there are none, every thread. */
    private void pinThreads(List<Integer> cpus) {
        String tasks = "/proc/" + pid() + "/task/";
        List<Long> threads = Arrays.stream(
                        requireNonNullElse(Path.of(tasks).toFile().list(), new String[0]))
                .map(Long::valueOf)
                .sorted()
                .toList();
        List<Long> workers = threads.stream()
                .filter(id -> CpuMeter.read(tasks + id + "/comm").startsWith("mc-worker"))
                .toList();
        int turn = 0;
        for (long thread : workers.isEmpty() ? threads : workers) {
            Machine.output("taskset", "-p", "-c", cpus.get(turn++ % cpus.size()).toString(), Long.toString(thread));
        }
    }

    @Override
    public void close() {
        process.destroy();
        process.onExit()
                .completeOnTimeout(process, STOP_SECONDS, TimeUnit.SECONDS)
                .join()
                .destroyForcibly();
        try {
            Runtime.getRuntime().removeShutdownHook(stopAtExit);
        } catch (IllegalStateException _) {
            // This process is already ending, and the hook does no harm.
        }
    }
}
