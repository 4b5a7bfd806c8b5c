package dev.larder.node;

import static java.util.Objects.requireNonNull;

import dev.larder.net.Counter;
import dev.larder.net.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.store.Cursor;
import dev.larder.store.NewValue;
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
        joins = new Joins(items, limits);
        rewrites = new Rewrites(items);
        drop = (found, _, _) -> {
            if (found) {
                cursor.remove();
            }
            return true;
        };
    }

    void execute(Exchange exchange) {
        Command command = exchange.command;
        Result result = exchange.result;
        Slice bytes = command.value;
        if (command.has(Options.OVERSIZED)
                || (bytes.length > 0 && !limits.fits(command.keyLength, command.flags, bytes.length))) {
            items.counters.count(Counter.STORE_TOO_LARGE);
            result.fail(Status.TOO_LARGE, "");
        } else if (command.op == Op.REWRITE) {
            store(rewrites, exchange);
        } else {
            items.counters.count(Counter.CMD_SET);
            result.size = bytes.length;
            if (command.mode.joins()) {
                joins.execute(exchange);
            } else {
                store(this, exchange);
            }
        }
        if (result.status.isError() && command.has(Options.DROP_IF_REFUSED)) {
            items.run(drop, exchange);
        }
    }

    private void store(Items.Step step, Exchange exchange) {
        Slice bytes = exchange.command.value;
        NewValue prepared = cursor.prepare(bytes.array, bytes.offset, bytes.length, items.now());
        if (prepared == null) {
            items.failForMemory(exchange.result);
            return;
        }
        try (prepared) {
            value = prepared;
            rewrites.value = prepared;
            items.run(step, exchange);
        }
    }

    @Override
    public boolean apply(boolean found, Command command, Result result) {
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
}
