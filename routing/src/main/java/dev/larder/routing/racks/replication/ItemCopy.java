package dev.larder.routing.racks.replication;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Futures;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.bulk.ValuePump;
import dev.larder.routing.pool.Presence;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.racks.request.Steps;
import dev.larder.routing.remote.RemoteNode;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Makes other replicas hold what one holds, under the key's lock. An item that is stale or leased stays in that one
 * alone, since its marks cannot be copied; so does one that another has no room for.
 */
final class ItemCopy {
    private final Request request;
    private final Rack from;
    private final Map<Rack, Result> inspected;
    private final Set<Rack> retried = new HashSet<>();
    private @Nullable ValuePump pump;

    /** {@code inspected} is what each replica held before the change. */
    ItemCopy(Request request, Rack from, Map<Rack, Result> inspected) {
        this.inspected = inspected;
        this.request = request;
        this.from = from;
    }

    /**
     * Fails if one of the others has changed since it was inspected. The lock was then lost, and another writer has built
     * on the same older value, so this change must not be acknowledged.
     */
    CompletableFuture<Void> to(List<Rack> others) {
        long readAtMillis = request.now();
        return request.peek(from, Options.WANT_VALUE).thenCompose(item -> copy(item, others, readAtMillis));
    }

    /** Deletes the item in the others, and fails like {@link #to}. */
    CompletableFuture<Void> drop(List<Rack> others) {
        return Futures.each(others, this::drop).thenRun(() -> {});
    }

    private CompletableFuture<Void> drop(Rack rack) {
        Result before = requireNonNull(inspected.get(rack));
        Command delete = request.onItem(Op.DELETE, before.status == Status.OK ? Options.COMPARE_CAS : 0);
        delete.cas = before.cas;
        return request.ask(rack, delete)
                .thenCompose(deleted -> deleted.status == Status.EXISTS ? conflict(rack) : Futures.done());
    }

    private CompletableFuture<Void> conflict(Rack rack) {
        return request.deleteItem(rack)
                .thenCompose(deleted -> Steps.unavailable("another writer changed the key at the same time"));
    }

    private CompletableFuture<Void> copy(Result item, List<Rack> others, long readAtMillis) {
        if (item.status == Status.BULKY) {
            CompletableFuture<Void> copied = Futures.done();
            for (Rack rack : others) {
                copied = copied.thenCompose(before -> stream(rack)).thenCompose(stored -> settle(rack, stored));
            }
            return copied;
        }
        return Futures.each(
                        others,
                        rack -> !isPlain(item)
                                ? drop(rack)
                                : request.ask(rack, write(rack, item, readAtMillis))
                                        .thenCompose(stored -> settle(rack, stored)))
                .thenRun(() -> {});
    }

    private static boolean isPlain(Result item) {
        return item.status == Status.OK && !item.has(Result.STALE | Result.WON | Result.TOKEN_SENT);
    }

    private CompletableFuture<Void> settle(Rack rack, Result stored) {
        // A copy on a memcached may expire before it is confirmed.
        if (stored.status == Status.NOT_FOUND
                && requireNonNull(inspected.get(rack)).status != Status.OK
                && !request.isGone(rack)
                && retried.add(rack)) {
            return to(List.of(rack));
        }
        return switch (stored.status) {
            case OK -> Futures.done();
            case EXISTS, NOT_STORED -> conflict(rack);
            default -> drop(rack);
        };
    }

    private Command write(Rack rack, Result item, long readAtMillis) {
        Command write = request.onItem(Op.STORE, item.source == null ? 0 : Options.STREAMED);
        Result before = requireNonNull(inspected.get(rack));
        write.options |= before.status == Status.OK ? Options.COMPARE_CAS : Options.COPY;
        write.mode = before.status == Status.OK ? Mode.SET : Mode.ADD;
        write.cas = before.cas;
        write.flags = item.flags;
        write.value.view(item.value.array, item.value.offset, item.value.length);
        RemoteNode node = rack.pool().nodeAt(request.position);
        if (item.ttlMillis != Result.NO_TTL) {
            long leftMillis = item.ttlMillis - (request.now() - readAtMillis);
            write.expiry = node == null
                    ? Expiry.ALREADY
                    : node.expiryOfCopy(item.ttlMillis, leftMillis, request.set.loop.clock.unixMillis());
        }
        return write;
    }

    private CompletableFuture<Result> stream(Rack rack) {
        if (request.presence(rack) != Presence.IN) {
            return CompletableFuture.completedFuture(Steps.result(Status.NOT_FOUND));
        }
        long readAtMillis = request.now();
        var read = new CompletableFuture<Result>();
        Exchange fetch = exchange(request.onItem(Op.GET, Options.WANT_VALUE | Request.PEEK | Options.STRICT), read);
        fetch.expectsBulk = true;
        from.pool().execute(fetch);
        return read.thenCompose(item -> {
            var stored = new CompletableFuture<Result>();
            if (!isPlain(request.giveBackLease(from, item))) {
                stored.complete(Steps.result(Status.NOT_FOUND));
            } else if (item.source == null) {
                rack.pool().execute(exchange(write(rack, item, readAtMillis), stored));
            } else {
                Exchange upload = exchange(write(rack, item, readAtMillis), stored);
                pump = new ValuePump(item.source, item.size, upload);
                rack.pool().open(upload);
                runPump();
            }
            return stored.whenComplete((done, failure) -> {
                item.reset();
                request.restartClock();
            });
        });
    }

    private void runPump() {
        if (pump != null) {
            pump.run();
        }
    }

    private Exchange exchange(Command command, CompletableFuture<Result> answer) {
        var exchange = new Exchange(new Exchange.Owner() {
            @Override
            public void completed(Exchange done) {
                if (pump != null) {
                    pump.stop();
                }
                done.result.value.detach();
                answer.complete(done.result);
            }

            @Override
            public void progressed(Exchange same) {
                request.set.loop.afterTurn(ItemCopy.this::runPump);
            }
        });
        exchange.command.copyFrom(command);
        exchange.hash = request.position;
        exchange.lateDeadline = request::limitMillis;
        return exchange;
    }
}
