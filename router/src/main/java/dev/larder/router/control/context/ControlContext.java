package dev.larder.router.control.context;

import dev.larder.net.runtime.Loop;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** What the pieces of the control loop share. They all run on {@code loop}. */
public record ControlContext(
        Loop loop,
        Supplier<Tuning> tuning,
        Contacts contacts,
        Watches watches,
        Reach reach,
        Journal journal,
        Problems problems) {
    public long now() {
        return loop.nowMillis;
    }

    public <T> Job<T> start(Function<Job<?>, CompletableFuture<T>> work) {
        return new Job<>(loop, problems, work);
    }

    public Voters voters() {
        return new Voters(loop, contacts, reach);
    }
}
