package dev.larder.node;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.net.stats.Counter;
import dev.larder.net.stats.Counters;
import dev.larder.node.backups.Forwarder;
import dev.larder.node.values.PinnedSource;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Rewrite;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.store.Cursor;
import dev.larder.store.Store;
import java.util.List;

/** What the commands on items share: one thread's cursor, its clock and counters, and the way to run a step. */
final class Items {
    /** A command's work on its locked key. */
    interface Step {
        /** Returns false if a write found no room. It must then have changed and counted nothing. */
        boolean apply(boolean found, Command command, Result result);

        /** Whether it works on a collection as it is, whoever asks. */
        default boolean seesCollections(Command command) {
            return false;
        }
    }

    /** Longer values are read without the lock, as fast as the client takes them. */
    static final int MAX_COPIED_BYTES = 64 << 10;

    private static final long MAX_TTL_MILLIS = 1L << 60;

    final Cursor cursor;
    final Counters counters;
    final Fences fences;
    final Forwarder forwarder;
    final Changes changes;
    /** Holds the value of one result, until its reply is written. */
    final byte[] scratch = new byte[MAX_COPIED_BYTES];

    private final Loop loop;

    Items(Cursor cursor, Loop loop, Counters counters, Fences fences, Forwarder forwarder, Changes changes) {
        this.changes = changes;
        this.forwarder = forwarder;
        this.fences = fences;
        this.cursor = cursor;
        this.loop = loop;
        this.counters = counters;
    }

    long now() {
        return loop.nowMillis;
    }

    long unixMillis(long millis) {
        return millis + loop.clock.unixOffsetMillis();
    }

    void run(Step step, Exchange exchange) {
        Command command = exchange.command;
        do {
            boolean found = cursor.open(command.key, command.keyLength, exchange.hash, now());
            try (cursor) {
                if (cursor.foundExpired()) {
                    counters.count(Counter.GET_EXPIRED);
                }
                if (refuses(command, exchange.result) || apply(step, found, command, exchange.result)) {
                    return;
                }
            }
        } while (cursor.makeRoom());
        failForMemory(exchange.result);
    }

    /** To memcached's protocols, a collection is a miss. */
    private boolean apply(Step step, boolean found, Command command, Result result) {
        if (found && cursor.isCollection() && !step.seesCollections(command)) {
            if (!command.has(Options.REDIS)) {
                return step.apply(false, command, result);
            }
            if (command.has(Options.WANT_VALUE) || command.mode.joins() || Rewrite.readsNumber(command)) {
                result.fail(Status.WRONG_TYPE, "");
                return true;
            }
        }
        return step.apply(found, command, result);
    }

    /** Gives the open item a new deadline. Redis counts that as a change of a watched key. */
    boolean expireAt(Command command, long deadline) {
        boolean done = cursor.expireAt(deadline);
        if (done && command.has(Options.REDIS)) {
            cursor.renewCas();
        }
        return done;
    }

    /** Returns true, with the result failed, if the command must not run. */
    boolean refuses(Command command, Result result) {
        boolean refused = fences.refuses(command, result) || forwarder.refuses(command, result);
        if (refused && command.token != null && command.token.isDirect()) {
            result.message = FencingToken.NOT_DIRECT;
        }
        return refused;
    }

    /** Passes the effect of a command that has run on to near caches and to copies, and then completes it. */
    void complete(Exchange exchange) {
        Command command = exchange.command;
        if (command.op == Op.GET
                ? command.has(Options.TOUCH) || exchange.result.has(Result.WON)
                : command.op.hasKey() && command.writes()) {
            changes.changed(command.key, command.keyLength);
        }
        forwarder.complete(exchange);
    }

    /** Likewise for a command that has written these keys. */
    void complete(Exchange exchange, List<byte[]> written) {
        written.forEach(key -> changes.changed(key, key.length));
        forwarder.complete(exchange, written);
    }

    void failForSize(Result result) {
        counters.count(Counter.STORE_TOO_LARGE);
        result.fail(Status.TOO_LARGE, "");
    }

    void failForMemory(Result result) {
        counters.count(Counter.STORE_NO_MEMORY);
        result.fail(Status.OUT_OF_MEMORY, "");
    }

    long deadline(long expiry) {
        if (expiry == Expiry.NEVER) {
            return Store.NEVER;
        }
        long left = expiry > 0 ? expiry : Expiry.remainingMillis(expiry, unixMillis(now()));
        return left <= 0 ? 0 : now() + Math.min(left, MAX_TTL_MILLIS);
    }

    /** Of the N and T flags, the later one sets a new item's TTL. */
    long deadlineOfCreated(Command command) {
        return deadline(command.has(Options.VIVIFY_BEFORE_TOUCH) ? command.expiry : command.vivifyExpiry);
    }

    /** The open item's TTL as it was where the t flag stands among those that set it. */
    long reportedTtl(Command command, boolean found, long deadlineBefore) {
        boolean beforeTouch = command.has(Options.TTL_BEFORE_TOUCH);
        if (found) {
            return ttlMillis(beforeTouch ? deadlineBefore : cursor.deadline());
        }
        if (command.has(Options.TTL_BEFORE_VIVIFY)) {
            return beforeTouch ? Result.NO_TTL : ttlMillis(deadline(command.expiry));
        }
        return ttlMillis(beforeTouch ? deadline(command.vivifyExpiry) : cursor.deadline());
    }

    long ttlMillis(long deadline) {
        return deadline == Store.NEVER ? Result.NO_TTL : Math.max(0, deadline - now());
    }

    /** Stores the first {@code length} bytes of the scratch array, which must be a short value, under the open key. */
    boolean putScratch(int length, int flags, long deadline) {
        return cursor.put(scratch, length, flags, deadline);
    }

    /** Gives a changed item the token that the command asks for, if it does. */
    void applyNewCas(Command command) {
        if (command.has(Options.SET_CAS)) {
            cursor.cas(command.newCas);
        }
    }

    boolean casDiffers(Command command) {
        return command.has(Options.COMPARE_CAS) && command.cas != cursor.cas();
    }

    /** Whether the open item is too long for the connection that the command came on. The result then says so. */
    boolean isTooBulky(Command command, Result result) {
        long length = cursor.valueLength();
        boolean bulky = length > WireLimits.MAX_SHARED_VALUE_BYTES
                && command.has(Options.SHARED_LINK)
                && command.has(Options.WANT_VALUE)
                && !(command.has(Options.RANGE) && command.rangeLength(length) <= WireLimits.MAX_SHARED_VALUE_BYTES);
        result.status = bulky ? Status.BULKY : result.status;
        return bulky;
    }

    /** Puts the open item's value in the result. Returns false, with the result failed, if it cannot be read now. */
    boolean readValue(Command command, Result result) {
        long length = cursor.valueLength();
        long start = command.has(Options.RANGE) ? command.rangeStart(length) : 0;
        result.size = command.has(Options.RANGE) ? command.rangeLength(length) : length;
        result.marks |= Result.HAS_VALUE;
        if (length <= MAX_COPIED_BYTES) {
            cursor.copyValue(scratch, 0);
            result.value.view(scratch, (int) start, (int) result.size);
            return true;
        }
        result.source = PinnedSource.of(cursor, start);
        if (result.source == null) {
            result.fail(Status.SERVER_ERROR, "out of memory writing get response");
            return false;
        }

        return true;
    }
}
