package dev.larder.cli.serve;

import dev.larder.net.StartupException;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.slf4j.LoggerFactory;

/** Owns what a serving verb has started, and closes it in reverse order when the process is told to stop. */
final class Lifetime implements AutoCloseable {
    private final Deque<AutoCloseable> parts = new ArrayDeque<>();
    private final CountDownLatch stop = new CountDownLatch(1);
    private final List<Runnable> reloads = new CopyOnWriteArrayList<>();
    private volatile boolean serving;

    Lifetime() {
        // memcached's signals: SIGUSR1 is its graceful stop, and SIGHUP does not end it.
        Signals.on("USR1", this::stop);
        Signals.on("HUP", this::reload);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            boolean clean = closeParts();
            if (serving) {
                // A stop that was asked for is a success, whichever signal asked.
                Runtime.getRuntime().halt(clean ? 0 : 1);
            }
        }));
    }

    synchronized <T extends AutoCloseable> T own(T part) {
        parts.push(part);
        return part;
    }

    /** For a part that is closed after all others. */
    synchronized void ownToTheEnd(AutoCloseable part) {
        parts.addLast(part);
    }

    void onReload(Runnable reload) {
        reloads.add(reload);
    }

    private void reload() {
        for (Runnable reload : reloads) {
            try {
                reload.run();
            } catch (StartupException e) {
                LoggerFactory.getLogger(Lifetime.class).error("not reloaded: {}", e.getMessage());
            }
        }
    }

    /** Standard input ends when the parent dies, even if it is killed. */
    void endWithParent() {
        Thread.ofPlatform().daemon().name("parent-watch").start(() -> {
            try {
                System.in.transferTo(OutputStream.nullOutputStream());
            } catch (IOException gone) {
                // The same news as the end of input.
            }
            stop();
        });
    }

    void stop() {
        stop.countDown();
    }

    /** Returns the exit code, once the process is to stop. */
    int serve() throws InterruptedException {
        serving = true;
        stop.await();
        serving = false;
        return closeParts() ? 0 : 1;
    }

    @Override
    public void close() {
        closeParts();
    }

    private synchronized boolean closeParts() {
        boolean clean = true;
        while (!parts.isEmpty()) {
            try {
                parts.pop().close();
            } catch (Exception e) {
                System.err.println("larder: " + e.getMessage());
                clean = false;
            }
        }
        return clean;
    }
}
