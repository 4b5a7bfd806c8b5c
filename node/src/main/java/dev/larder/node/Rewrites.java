package dev.larder.node;

import static java.util.Objects.requireNonNull;

import dev.larder.net.stats.Counter;
import dev.larder.protocol.Command;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Rewrite;
import dev.larder.protocol.Slice;
import dev.larder.store.Cursor;
import dev.larder.store.NewValue;
import dev.larder.store.Store;
import org.jspecify.annotations.Nullable;

/** Carries out a {@link Rewrite} in one step under the key's lock. */
final class Rewrites implements Items.Step {
    private final Items items;
    private final Cursor cursor;
    private final Slice old = new Slice();
    private final Output computed = new Output(32);

    /** The command's value, ready to be put. */
    @Nullable
    NewValue value;

    Rewrites(Items items) {
        this.items = items;
        cursor = items.cursor;
    }

    @Override
    public boolean apply(boolean found, Command command, Result result) {
        result.reset();
        old.clear();
        if (found && Rewrite.readsNumber(command) && cursor.valueLength() <= Rewrite.MAX_NUMBER_BYTES) {
            cursor.copyValue(items.scratch, 0);
            old.view(items.scratch, 0, (int) cursor.valueLength());
        }
        if (found
                && command.has(Options.WANT_VALUE)
                && (items.isTooBulky(command, result) || !items.readValue(command, result))) {
            return true;
        }
        long oldDeadline = found ? cursor.deadline() : Store.NEVER;
        long newDeadline = command.has(Options.KEEP_TTL) ? oldDeadline : items.deadline(command.expiry);
        Rewrite.Action action = Rewrite.plan(command, found ? old : null, oldDeadline, newDeadline, result, computed);
        boolean done = switch (action) {
            case NONE -> true;
            case STORE -> cursor.put(requireNonNull(value), 0, newDeadline);
            case STORE_NUMBER -> {
                System.arraycopy(computed.data, 0, items.scratch, 0, computed.length);
                yield items.putScratch(computed.length, found ? cursor.flags() : 0, oldDeadline);
            }
            case RETIME -> items.expireAt(command, newDeadline);
            case DELETE -> {
                cursor.remove();
                yield true;
            }
        };
        if (done) {
            count(command, found);
        }
        return done;
    }

    private void count(Command command, boolean found) {
        switch (command.mode) {
            case ADD_INTEGER, ADD_DECIMAL -> items.counters.count(found ? Counter.INCR_HITS : Counter.INCR_MISSES);
            case TAKE -> items.counters.count(found ? Counter.DELETE_HITS : Counter.DELETE_MISSES);
            case RETIME -> {
                items.counters.count(Counter.CMD_TOUCH);
                items.counters.count(found ? Counter.TOUCH_HITS : Counter.TOUCH_MISSES);
            }
            default -> items.counters.count(Counter.CMD_SET);
        }
    }
}
