package dev.larder.net;

/** What carries commands out: a store, or other nodes. Each event loop has its own, and alone calls it. */
public interface Backend {
    /** Sees a batch of commands, linked by {@link Exchange#next}, before any is executed, and sets their hashes. */
    void prepare(Exchange first);

    /**
     * Completes the exchange, now or later. A backend that needs the command's value after this call {@linkplain
     * Command#detach detaches} it. Commands on one key take effect in the order of these calls.
     */
    void execute(Exchange exchange);

    /** Called every {@link Loop#TICK_MILLIS}. */
    default void tick() {}

    default void close() {}
}
