package dev.larder.routing.racks.replication;

import dev.larder.net.runtime.Futures;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.bulk.ValuePump;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import dev.larder.routing.remote.RemoteNode;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Makes other replicas hold what one holds, under the key's lock. An item that is stale or leased stays in that one
 * alone, since its marks cannot be copied; so does one that another has no room for.
 */
final class ItemCopy {
    private final Request request;
    private final Rack from;
    private @Nullable ValuePump pump;

    ItemCopy(Request request, Rack from) {
        this.request = request;
        this.from = from;
    }

    /**
     * Fails if the item went down with its rack. A writer that has overtaken this one may then have built on the other
     * replicas' older value, so a change that only that rack saw must not be acknowledged.
     */
    CompletableFuture<Void> to(List<Rack> others) {
        long readAtMillis = request.now();
        int retries = request.retries();
        return request.peek(from, Options.WANT_VALUE).thenCompose(item -> {
            boolean lost = item.status == Status.NOT_FOUND && (request.retries() > retries || request.isGone(from));
            return copy(item, others, readAtMillis)
                    .thenCompose(copied -> lost
                            ? Request.unavailable("rack " + from.name() + " failed during the write")
                            : Futures.done());
        });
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
                                ? settle(rack, Request.result(Status.NOT_STORED))
                                : request.ask(rack, write(rack, item, readAtMillis))
                                        .thenCompose(stored -> settle(rack, stored)))
                .thenRun(() -> {});
    }

    private static boolean isPlain(Result item) {
        return item.status == Status.OK && !item.has(Result.STALE | Result.WON | Result.TOKEN_SENT);
    }

    private CompletableFuture<Void> settle(Rack rack, Result stored) {
        return stored.status == Status.OK
                ? Futures.done()
                : request.deleteItem(rack).thenRun(() -> {});
    }

    private Command write(Rack rack, Result item, long readAtMillis) {
        Command write = request.onItem(Op.STORE, item.source == null ? 0 : Options.STREAMED);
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
        if (request.standing(rack) != Rack.Standing.UP) {
            return CompletableFuture.completedFuture(Request.result(Status.NOT_STORED));
        }
        long readAtMillis = request.now();
        var read = new CompletableFuture<Result>();
        Exchange fetch = exchange(request.onItem(Op.GET, Options.WANT_VALUE | Request.PEEK | Options.STRICT), read);
        fetch.expectsBulk = true;
        from.pool().execute(fetch);
        return read.thenCompose(item -> {
            var stored = new CompletableFuture<Result>();
            if (!isPlain(request.giveBackLease(from, item))) {
                stored.complete(Request.result(Status.NOT_STORED));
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
        return exchange;
    }
}
