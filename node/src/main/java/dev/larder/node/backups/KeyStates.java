package dev.larder.node.backups;

import dev.larder.net.runtime.Loop;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.remote.Link;
import dev.larder.store.Cursor;
import dev.larder.store.Store;
import java.util.function.Consumer;

/** Reads a key, and makes the command that gives it the same state on another node. */
final class KeyStates {
    /** Longer values are streamed. */
    static final int MAX_SHORT_BYTES = Loop.SCRATCH_BYTES;

    private final Holdings holdings;
    private final Link link;
    private final long run;
    private final Cursor cursor;
    private byte[] value = {};

    KeyStates(Holdings holdings, Link link, long run) {
        this.holdings = holdings;
        this.link = link;
        this.run = run;
        cursor = holdings.store.newCursor();
    }

    /** Returns the value's length, or -1 if there is none. A short value is good until the next call, and a long one is shown to {@code ifLong}. */
    long describe(byte[] key, FencingToken token, Command command, Consumer<Cursor> ifLong) {
        long now = link.loop.nowMillis;
        command.key(key, 0, key.length);
        command.token = token;
        command.cas = run;
        command.op = Op.DELETE;
        command.options = Options.BACKUP;
        boolean found = cursor.open(key, key.length, holdings.store.hash(key, key.length), now);
        try (cursor) {
            if (!found) {
                return -1;
            }
            command.op = Op.STORE;
            command.options |= Options.SET_CAS | Options.DROP_IF_REFUSED;
            command.flags = cursor.flags();
            command.newCas = cursor.cas();
            command.initial = (cursor.isStale() ? Result.STALE : 0)
                    | (cursor.tokenSent() ? Result.TOKEN_SENT : 0)
                    | (cursor.wasFetched() ? Result.FETCHED : 0)
                    | (cursor.isCollection() ? Result.COLLECTION : 0);
            setExpiry(
                    command,
                    Math.min(cursor.deadline(), holdings.flushAtMillis > now ? holdings.flushAtMillis : Store.NEVER));
            long length = cursor.valueLength();
            if (length > MAX_SHORT_BYTES) {
                ifLong.accept(cursor);
                return length;
            }
            value = value.length < length ? new byte[2 * Integer.highestOneBit((int) length)] : value;
            cursor.copyValue(value, 0);
            command.value.view(value, 0, (int) length);
            return length;
        }
    }

    /** The request's deadline is a moment that both nodes know, so the time on the way does not prolong the item. */
    private void setExpiry(Command command, long itemDeadlineMillis) {
        if (itemDeadlineMillis != Store.NEVER) {
            long leftMillis = itemDeadlineMillis - link.loop.nowMillis;
            command.expiry = Expiry.inMillis(leftMillis);
            command.number = leftMillis - link.settings.timeoutMillis();
        }
    }

    /** A node that has no room for the value has dropped the old one, which is all that safety needs. */
    static boolean hasArrived(Result result) {
        return !result.status.isError() || result.status == Status.TOO_LARGE || result.status == Status.OUT_OF_MEMORY;
    }
}
