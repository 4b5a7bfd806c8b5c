package dev.larder.node;

import static java.util.Objects.requireNonNull;

import dev.larder.net.server.Exchange;
import dev.larder.net.stats.Counter;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.store.Cursor;
import dev.larder.store.NewValue;
import dev.larder.store.Store;
import org.jspecify.annotations.Nullable;

/** The storage commands. A long value is copied into the store's pages first, and then published under the lock. */
final class Writes implements Items.Step {
    private final Items items;
    private final Cursor cursor;
    private final WireLimits limits;
    private final Joins joins;
    private final Rewrites rewrites;
    private final Items.Step drop;

    private @Nullable NewValue value;

    Writes(Items items, WireLimits limits) {
        this.items = items;
        this.limits = limits;
        cursor = items.cursor;
        joins = new Joins(items);
        rewrites = new Rewrites(items);
        drop = new Items.Step() {
            @Override
            public boolean seesCollections(Command command) {
                return true;
            }

            @Override
            public boolean apply(boolean found, Command command, Result result) {
                if (found) {
                    cursor.remove();
                }
                return true;
            }
        };
    }

    /** Writes the value that is in the command. */
    void execute(Exchange exchange) {
        Command command = exchange.command;
        Slice bytes = command.value;
        if (command.has(Options.OVERSIZED)
                || (bytes.length > 0 && !limits.fits(command.keyLength, command.flags, bytes.length))) {
            items.failForSize(exchange.result);
        } else {
            NewValue prepared = cursor.prepare(bytes.array, bytes.offset, bytes.length, items.now());
            if (prepared != null) {
                commit(exchange, prepared, limits.maxValueBytes(command.keyLength, 0));
                return;
            }
            items.failForMemory(exchange.result);
        }
        dropIfRefused(exchange);
    }

    /** Writes the value and closes it. An append may make the item {@code maxBytes} long. */
    void commit(Exchange exchange, NewValue prepared, long maxBytes) {
        try (prepared) {
            if (exchange.command.op == Op.REWRITE) {
                rewrites.value = prepared;
                items.run(rewrites, exchange);
            } else {
                if (!exchange.command.has(Options.BACKUP)) {
                    items.counters.count(Counter.CMD_SET);
                }
                exchange.result.size = prepared.length();
                if (exchange.command.mode.joins()) {
                    joins.execute(exchange, prepared, maxBytes);
                } else {
                    value = prepared;
                    items.run(this, exchange);
                }
            }
        }
        dropIfRefused(exchange);
    }

    void dropIfRefused(Exchange exchange) {
        Status status = exchange.result.status;
        if ((status == Status.TOO_LARGE || status == Status.OUT_OF_MEMORY)
                && exchange.command.has(Options.DROP_IF_REFUSED)) {
            items.run(drop, exchange);
        }
    }

    @Override
    public boolean apply(boolean found, Command command, Result result) {
        if (command.has(Options.BACKUP)) {
            return putCopy(command);
        }
        boolean compares = command.has(Options.COMPARE_CAS) && command.mode != Mode.ADD;
        boolean outdated = compares && found && command.cas != cursor.cas();
        if (compares && !found) {
            items.counters.count(Counter.CAS_MISSES);
            result.status = Status.NOT_FOUND;
        } else if (outdated
                && !(command.has(Options.INVALIDATE) && Long.compareUnsigned(command.cas, cursor.cas()) < 0)) {
            items.counters.count(Counter.CAS_BADVAL);
            result.status = Status.EXISTS;
        } else if (command.mode == (found ? Mode.ADD : Mode.REPLACE)) {
            result.status = Status.NOT_STORED;
        } else {
            return put(command, result, compares, outdated);
        }
        return true;
    }

    /** An outdated write leaves the item stale, with the deadline and the lease that it had. */
    private boolean put(Command command, Result result, boolean compares, boolean outdated) {
        boolean tokenSent = outdated && cursor.tokenSent();
        long deadline = outdated ? cursor.deadline() : items.deadline(command.expiry);
        if (!cursor.put(requireNonNull(value), command.flags, deadline)) {
            return false;
        }
        cursor.mark(outdated, tokenSent);
        items.applyNewCas(command);
        result.cas = cursor.cas();
        if (compares) {
            items.counters.count(Counter.CAS_HITS);
        }
        return true;
    }

    /** Gives the key the state that it has on its owner. */
    private boolean putCopy(Command command) {
        long deadline =
                command.expiry == Expiry.NEVER ? Store.NEVER : Math.max(0, command.deadlineMillis + command.number);
        if (!cursor.put(requireNonNull(value), command.flags, deadline)) {
            return false;
        }
        cursor.cas(command.newCas);
        if ((command.initial & Result.COLLECTION) != 0) {
            cursor.markCollection();
        }
        cursor.mark((command.initial & Result.STALE) != 0, (command.initial & Result.TOKEN_SENT) != 0);
        if ((command.initial & Result.FETCHED) != 0) {
            cursor.markRead();
        }
        return true;
    }
}
