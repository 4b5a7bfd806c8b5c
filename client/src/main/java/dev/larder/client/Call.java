package dev.larder.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSource;
import dev.larder.protocol.WireLimits;
import dev.larder.routing.pool.NodesBackend;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One command of the application's. The caller fills it in and submits it; from then on it is the event loop's, until
 * the future completes and the result is the caller's to read.
 */
final class Call implements Exchange.Owner {
    final Exchange exchange = new Exchange(this);
    final Command command = exchange.command;
    final Result result = exchange.result;
    final CompletableFuture<Call> done = new CompletableFuture<>();
    final String key;

    /** The value, if it is streamed out. */
    @Nullable
    Outgoing outgoing;
    /** Leaves a big value unfetched, with {@link Status#BULKY} as the status. */
    boolean skipsBulk;
    /** The application reads the value itself, for as long as it likes. */
    boolean opensStream;

    String page = "";

    /** Where the near cache is to keep the value that this reads. */
    NearCache.@Nullable Entry placeholder;

    private @Nullable Incoming incoming;
    private @Nullable Engine engine;
    private boolean ended;

    Call(Op op, String key, int options) {
        this.key = key;
        byte[] bytes = key.getBytes(UTF_8);
        if (op.hasKey() && (bytes.length == 0 || bytes.length > WireLimits.MAX_LONG_KEY_BYTES)) {
            throw new IllegalArgumentException(
                    "a key is 1 to " + WireLimits.MAX_LONG_KEY_BYTES + " bytes, not " + bytes.length);
        }
        command.op = op;
        command.options = options;
        command.key(bytes, 0, bytes.length);
    }

    void stream(Outgoing value) {
        outgoing = value;
        command.options |= Options.STREAMED;
    }

    @Override
    public Object sender() {
        return requireNonNull(engine);
    }

    void start(Engine owner, NodesBackend backend) {
        engine = owner;
        backend.prepare(exchange);
        if (owner.log.wants(exchange)) {
            owner.log.follow(exchange, backend, page);
        }
        if (owner.near != null) {
            owner.near.sending(this);
        }
        if (outgoing == null) {
            backend.execute(exchange);
        } else {
            outgoing.attach(backend.open(exchange));
        }
    }

    @Override
    public void completed(Exchange same) {
        Engine owner = requireNonNull(engine);
        if (ended) {
            return; // An abandoned stream may still be failed by its connection.
        }
        if (result.status == Status.BULKY && !skipsBulk && !exchange.expectsBulk) {
            result.reset();
            exchange.expectsBulk = true;
            owner.fetchBig(this);
            return;
        }
        ended = true;
        result.value.detach();
        boolean readsValue = isHit() && command.has(Options.WANT_VALUE);
        if (readsValue && !result.has(Result.HAS_VALUE)) {
            result.fail(Status.SERVER_ERROR, "the server's hit has no value");
        } else if (readsValue && result.size == 0 && !command.has(Options.LEASES)) {
            PlaceholderCheck.run(owner.backend, this, () -> finish(owner));
            return;
        }
        finish(owner);
    }

    private void finish(Engine owner) {
        ValueSource source = result.source;
        if (source != null) {
            incoming = new Incoming(owner, this, source);
            incoming.pump();
        } else if (exchange.expectsBulk) {
            owner.fetched(this);
        }
        if (outgoing != null) {
            outgoing.end();
        }
        owner.finished(this);
        if (result.status.isError() || (result.status == Status.BULKY && !skipsBulk)) {
            done.completeExceptionally(LarderException.of(result));
        } else if (!done.complete(this) && incoming != null) {
            incoming.close();
        }
    }

    @Override
    public void progressed(Exchange same) {
        if (incoming != null) {
            incoming.pump();
        } else if (outgoing != null) {
            outgoing.pump();
        }
    }

    boolean isHit() {
        return result.status == Status.OK;
    }

    InputStream value() {
        return incoming != null
                ? incoming
                : new ByteArrayInputStream(result.value.array, result.value.offset, result.value.length);
    }

    /** Waits for the result. It always comes, because every command has a deadline. */
    Call await() {
        try {
            return Engine.await(done);
        } catch (LarderException e) {
            discard(); // An interrupt may cross with the result.
            throw e;
        }
    }

    /** Lets go of a value that has come and that nobody will read. */
    void discard() {
        if (done.isDone() && !done.isCompletedExceptionally() && incoming != null) {
            incoming.close();
        }
    }
}
