package dev.larder.protocol.resp;

import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.link.Transactions;
import dev.larder.protocol.redis.RespWriter;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;

/** One connection's watched keys, and the commands that it has queued since MULTI. */
final class Transaction {
    /** About what a queued command takes beside its key and value. */
    private static final int COMMAND_BYTES = 400;

    private final List<Command> watches = new ArrayList<>();
    private List<Command> queued = new ArrayList<>();
    private boolean open;
    private boolean aborted;
    private int databaseBefore;
    private long heldBytes;

    boolean isOpen() {
        return open;
    }

    long heldBytes() {
        return heldBytes;
    }

    void begin(int database) {
        open = true;
        databaseBefore = database;
    }

    /** {@code cas} is 0 if the key is missing. */
    void watch(Command read, long cas) {
        if (hold(read)) {
            Command watch = copyOf(read);
            watch.cas = cas;
            watches.add(watch);
        }
    }

    void unwatch() {
        watches.clear();
        heldBytes = 0;
        aborted = false;
    }

    /** Returns false if the transaction has become too long, which aborts it. */
    boolean queue(Command command) {
        boolean fits = hold(command);
        if (!aborted) {
            queued.add(copyOf(command));
        }
        return fits;
    }

    private boolean hold(Command command) {
        long bytes = (long) COMMAND_BYTES
                + command.keyLength
                + 2L * command.otherKeys.size() * Integer.BYTES
                + command.value.length;
        boolean fits = heldBytes + bytes <= WireLimits.MAX_REQUEST_BYTES;
        aborted |= !fits;
        heldBytes += aborted ? 0 : bytes;
        return fits;
    }

    void abort() {
        aborted = true;
    }

    private static Command copyOf(Command command) {
        var copy = new Command();
        copy.copyFrom(command);
        copy.detach();
        copy.refusal = command.refusal;
        copy.form = command.form;
        copy.last = command.last;
        copy.opaque = command.opaque;
        copy.arguments = command.arguments;
        return copy;
    }

    /** Makes the command carry out what was queued. What needs no cache is left for the reply. */
    void pack(Command exec) {
        if (aborted) {
            exec.refuse(Status.REFUSED, "EXECABORT Transaction discarded because of previous errors.");
            return;
        }
        exec.parts = queued;
        List<Command> sent = Stream.concat(watches.stream(), queued.stream().filter(Transaction::isSent))
                .toList();
        if (!sent.isEmpty()) {
            Transactions.pack(sent, watches.size(), exec);
        }
    }

    private static boolean isSent(Command part) {
        return part.op != Op.ANSWER;
    }

    /** Returns the database that was selected at the beginning. */
    int end() {
        open = false;
        queued = new ArrayList<>();
        unwatch();
        return databaseBefore;
    }

    /** Writes the reply to an EXEC that has run. */
    static void reply(Command exec, Result result, RespReplies replies, Output out) {
        Iterator<Result> results = Transactions.readResults(
                        exec.parts.stream().filter(Transaction::isSent).toList(), result.value)
                .iterator();
        RespWriter.array((int) exec.parts.stream().filter(part -> part.last).count(), out);
        for (Command part : exec.parts) {
            var local = new Result();
            local.fail(part.refusal, part.text);
            replies.encode(part, isSent(part) ? results.next() : local, out);
        }
    }
}
