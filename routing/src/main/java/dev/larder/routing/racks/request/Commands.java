package dev.larder.routing.racks.request;

import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** What the schemes need to know of a command's meaning. */
public final class Commands {
    private Commands() {}

    /** Whether it stores its value whatever was there. */
    public static boolean isPlainSet(Command command) {
        return command.op == Op.STORE && command.mode == Mode.SET && !command.has(Options.COMPARE_CAS);
    }

    /** Whether it makes an item where there is none. */
    public static boolean creates(Command command) {
        if (command.has(Options.OVERSIZED)) {
            return false;
        }
        return command.has(Options.VIVIFY)
                || (command.op == Op.STORE && command.mode == Mode.ADD)
                || (command.op == Op.REWRITE
                        && command.mode != Mode.REPLACE
                        && command.mode != Mode.TAKE
                        && command.mode != Mode.RETIME);
    }

    public static boolean removes(Command command) {
        return command.op == Op.DELETE || (command.op == Op.REWRITE && command.mode == Mode.TAKE);
    }

    public static boolean dropsOldValue(Command command, Result result) {
        return command.has(Options.DROP_IF_REFUSED)
                && (result.status == Status.TOO_LARGE || result.status == Status.OUT_OF_MEMORY);
    }

    /** A node's answer, for a key that it does not hold, to a command that {@linkplain #creates creates} nothing. */
    public static Result resultWithoutItem(Command command) {
        if (command.has(Options.OVERSIZED)) {
            return Steps.result(Status.TOO_LARGE);
        }
        boolean declined = command.op == Op.STORE
                ? command.mode.joins() || !command.has(Options.COMPARE_CAS)
                : command.op == Op.REWRITE && command.mode != Mode.TAKE;
        Result result = Steps.result(declined ? Status.NOT_STORED : Status.NOT_FOUND);
        result.size = command.value.length;
        return result;
    }

    /** Reads if that may do, and else changes. A read that would create a missing item is tried without that first. */
    public static CompletableFuture<Result> readFirst(
            Command command,
            Function<Command, CompletableFuture<Result>> read,
            Supplier<CompletableFuture<Result>> change) {
        if (!command.writes()) {
            return read.apply(command);
        }
        if (command.op != Op.GET || command.has(Options.TOUCH)) {
            return change.get();
        }
        var plain = new Command();
        plain.copyFrom(command);
        plain.options &= ~Options.VIVIFY;
        return read.apply(plain)
                .thenCompose(found ->
                        found.status == Status.NOT_FOUND ? change.get() : CompletableFuture.completedFuture(found));
    }
}
