package dev.larder.routing.racks.ownership;

import dev.larder.net.runtime.Futures;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.racks.request.Note;
import dev.larder.routing.racks.request.Notes;
import dev.larder.routing.racks.request.Rack;
import dev.larder.routing.racks.request.Request;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Keeps a key's notes alive as long as its item, and not much longer. Notes that must be prolonged get twice the
 * item's TTL, so that a key that is written often with the same TTL costs the other racks one message per TTL.
 */
record NoteLife(Request request, Notes notes, OwnerLocator locator) {
    private static final long FOREVER = Long.MAX_VALUE;

    /** Covers memcached's coarse clock, and the time between writing one note and the next. */
    private static final long MARGIN_MILLIS = 1000;

    private static final long SPARE_MILLIS = 3 * MARGIN_MILLIS;
    private static final long TOLERATED_MILLIS = 60_000;

    long ofNewNotes() {
        Command command = request.command;
        boolean vivifies = command.has(Options.VIVIFY) && !command.has(Options.VIVIFY_BEFORE_TOUCH);
        return scaled(millis(vivifies ? command.vivifyExpiry : command.expiry), 1, SPARE_MILLIS);
    }

    /** After a command that may have changed the item's TTL. The owner's note was read after that command. */
    CompletableFuture<Void> follow(Rack owner, Note note, Result result) {
        Command command = request.command;
        if (result.status != Status.OK || !note.isOwner()) {
            return Futures.done();
        }
        if (command.op == Op.REWRITE || command.has(Options.VIVIFY | Options.KEEP_ITEM | Options.INVALIDATE)) {
            return request.ask(owner, request.onItem(Op.GET, Request.INSPECT))
                    .thenCompose(item -> item.status != Status.OK
                            ? Futures.done()
                            : fit(owner, note, item.ttlMillis == Result.NO_TTL ? FOREVER : item.ttlMillis));
        }
        boolean setsTtl = command.op == Op.STORE ? !command.mode.joins() : command.has(Options.TOUCH);
        return setsTtl ? fit(owner, note, millis(command.expiry)) : Futures.done();
    }

    /** The owner's note goes last, as it vouches for the others. */
    private CompletableFuture<Void> fit(Rack owner, Note note, long itemMillis) {
        boolean tooShort = note.ttlMillis() < scaled(itemMillis, 1, MARGIN_MILLIS);
        if (!tooShort && note.ttlMillis() <= scaled(itemMillis, 4, TOLERATED_MILLIS)) {
            return Futures.done();
        }
        long ttlMillis = scaled(itemMillis, tooShort ? 2 : 1, SPARE_MILLIS);
        return locator.retime(owner, ttlMillis)
                .thenCompose(others -> notes.touch(owner, ttlMillis))
                .thenRun(() -> {});
    }

    private long millis(long expiry) {
        return expiry == Expiry.NEVER
                ? FOREVER
                : Math.max(0, Expiry.remainingMillis(expiry, request.set.loop.clock.unixMillis()));
    }

    /** Beyond a year counts as forever, which also keeps sums within what memcached can be told. */
    private static long scaled(long millis, int times, long plus) {
        return millis > TimeUnit.DAYS.toMillis(365) ? FOREVER : millis * times + plus;
    }
}
