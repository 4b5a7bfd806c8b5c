package dev.larder.net.server;

import dev.larder.net.runtime.ArrayPool;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import org.jspecify.annotations.Nullable;

/**
 * The commands of one client that have started and are not yet answered, and the rules for starting another beside
 * them. On a node each command ends before the next starts; on a router this is what bounds memory and keeps order.
 */
final class Window {
    private static final int MAX_COMMANDS = 256;
    private static final int MAX_BYTES = 1 << 20;
    /** Values that arrive beyond this, for a client that is behind, are let go and read again in their turn. */
    private static final int MAX_WAITING_BYTES = 4 << 20;

    private final BufferBudget budget;
    private final ArrayPool arrays;

    private @Nullable Exchange latest;
    private int commands;
    private int reads;
    private int readsThatWrite;
    /** Values that were sent, and a guess at those to come. */
    private long chargedBytes;

    private int expectedValueBytes = MAX_BYTES / 32;
    private long sentBytes;
    private long waitingBytes;

    Window(BufferBudget budget, ArrayPool arrays) {
        this.budget = budget;
        this.arrays = arrays;
    }

    int size() {
        return commands;
    }

    /** Memory in values that are on their way in either direction. */
    long heldBytes() {
        return sentBytes + waitingBytes;
    }

    /** Whether {@code next} may start while the commands from {@code first} up to it are unanswered. */
    boolean admits(Exchange first, Exchange next) {
        Command command = next.command;
        if (commands >= MAX_COMMANDS
                || chargedBytes >= MAX_BYTES
                || (latest != null && latest.exclusive)
                || command.isBulky()
                || command.spansKeys()
                || (heldBytes() > BufferBudget.ALLOWANCE_BYTES && budget.isSpent())) {
            return false;
        }
        if (!command.op.hasKey()) {
            return command.op == Op.ANSWER || command.op == Op.QUIT;
        }
        if (readsThatWrite == 0 && (reads == 0 || !command.writes())) {
            return true;
        }
        // A command that returns a value may be run again later, and must not change places with a write by that.
        for (Exchange earlier = first; earlier != next && earlier != null; earlier = earlier.next) {
            if (earlier.hash == next.hash
                    && returnsValue(earlier.command)
                    && !(earlier.command.op == Op.CALL && earlier.command.writes())
                    && (!earlier.done || earlier.deferred)
                    && (command.writes() || earlier.command.writes())) {
                return false;
            }
        }
        return true;
    }

    static boolean returnsValue(Command command) {
        return command.has(Options.WANT_VALUE)
                && (command.op == Op.GET || command.op == Op.REWRITE || command.op == Op.CALL);
    }

    void enter(Exchange exchange) {
        Command command = exchange.command;
        latest = exchange;
        exchange.chargedBytes = command.value.length + (returnsValue(command) ? expectedValueBytes : 0);
        count(exchange, 1);
    }

    /** The reply has been written, and the result's value is not read again. */
    void leave(Exchange exchange) {
        if (exchange.lentArray != null) {
            arrays.give(exchange.lentArray);
            exchange.lentArray = null;
        }
        latest = latest == exchange ? null : latest;
        waitingBytes -= exchange.copiedBytes;
        count(exchange, -1);
        if (returnsValue(exchange.command)) {
            expectedValueBytes = Math.max(exchange.result.value.length, expectedValueBytes - expectedValueBytes / 4);
        }
    }

    private void count(Exchange exchange, int sign) {
        Command command = exchange.command;
        commands += sign;
        chargedBytes += (long) sign * exchange.chargedBytes;
        sentBytes += (long) sign * command.value.length;
        if (returnsValue(command)) {
            reads += sign;
            readsThatWrite += command.writes() ? sign : 0;
        }
    }

    /** Whether a result that must wait for its turn is better read again then. */
    boolean isTooMuchToKeep(Exchange exchange) {
        long limit = budget.isSpent() ? BufferBudget.ALLOWANCE_BYTES : MAX_WAITING_BYTES;
        return exchange.result.value.length > 0
                && waitingBytes + exchange.result.value.length > limit
                && (exchange.command.op == Op.GET || (exchange.command.op == Op.CALL && !exchange.command.writes()))
                && exchange.command.expiry >= 0
                && !exchange.result.has(Result.WON);
    }

    void keep(Exchange exchange) {
        exchange.lentArray = exchange.result.value.detach(arrays);
        exchange.copiedBytes = exchange.result.value.length;
        waitingBytes += exchange.copiedBytes;
    }
}
