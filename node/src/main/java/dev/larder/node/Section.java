package dev.larder.node;

import dev.larder.net.server.Exchange;
import dev.larder.net.server.Front;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.ValueSource;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.link.Transactions;
import dev.larder.protocol.redis.CallError;
import dev.larder.store.KeyLocks;
import dev.larder.store.Store;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * Runs several commands as one step. Every key that they touch stays locked to the end, and the fences are asked once, when the keys that
 * were named have been locked. The keys that were written are then sent to their copies together.
 */
final class Section {
    private final Store store;
    private final Items items;
    private final Front front;
    private final Consumer<Exchange> runner;
    private final KeyLocks locks;
    private final Exchange probe = new Exchange(_ -> {});
    private List<byte[]> written = new ArrayList<>();

    /** {@code runner} carries a command out, and does not complete it. */
    Section(Store store, Items items, Front front, Consumer<Exchange> runner) {
        this.store = store;
        this.items = items;
        this.front = front;
        this.runner = runner;
        locks = new KeyLocks(store);
    }

    boolean isOpen() {
        return locks.haveBegun();
    }

    /** Returns false, with the result failed, if the command must not run. It is open even then. */
    boolean open(Command command, Result result) {
        locks.begin();
        List<byte[]> keys = command.keys();
        keys.forEach(key -> locks.hold(store.hash(key, key.length)));
        probe.command.copyFrom(command);
        probe.command.connection = command.connection;
        boolean refused = false;
        for (int i = 0; i < keys.size() && !refused; i++) {
            probe.command.key(keys.get(i), 0, keys.get(i).length);
            refused = items.refuses(probe.command, result);
        }
        probe.command.reset();
        return !refused;
    }

    /** To be called before a key is opened. Returns its hash. */
    long touch(byte[] key, int length, boolean writes) {
        long hash = store.hash(key, length);
        locks.hold(hash);
        // A script often writes one key again and again.
        if (writes
                && (written.isEmpty()
                        || !Arrays.equals(written.getLast(), 0, written.getLast().length, key, 0, length))) {
            written.add(Arrays.copyOf(key, length));
        }
        return hash;
    }

    /** The result's value is whole, and good until the next command runs. */
    void run(Exchange part) {
        Command command = part.command;
        if (command.op == Op.ANSWER) {
            part.result.fail(command.refusal, command.text);
        } else if (!front.settings().access().refuses(command, part.result)) {
            part.hash = command.op.hasKey()
                    ? touch(command.key, command.keyLength, command.writes() && command.op != Op.CALL)
                    : 0;
            runner.accept(part);
            makeWhole(part.result);
        }
    }

    private static void makeWhole(Result result) {
        ValueSource source = result.source;
        if (source != null && result.size > WireLimits.MAX_REQUEST_BYTES) {
            result.fail(Status.CLIENT_ERROR, CallError.TOO_LONG.substring("ERR ".length()));
        } else if (source != null) {
            result.value.view(new byte[(int) result.size]);
            source.read(result.value.array, 0, result.value.length);
            source.close();
            result.source = null;
        }
    }

    /** Returns the keys that were written. */
    List<byte[]> close() {
        locks.close();
        List<byte[]> keys = written;
        written = new ArrayList<>();
        return keys;
    }

    /** Runs a transaction in this section, which is open. */
    void runAll(Command transaction, Result result) {
        List<Command> parts = Transactions.unpack(transaction, front.settings().limits());
        if (parts == null) {
            result.fail(Status.CLIENT_ERROR, "malformed link frame");
            return;
        }
        var replies = new Output(16 * parts.size());
        var part = new Exchange(_ -> {});
        for (int i = 0; i < parts.size(); i++) {
            part.command.copyFrom(parts.get(i));
            part.command.connection = transaction.connection;
            part.result.reset();
            run(part);
            if (i < transaction.number && part.result.cas != part.command.cas) {
                result.status = Status.EXISTS;
                return;
            }
            if (replies.length > WireLimits.MAX_REQUEST_BYTES) {
                part.result.fail(Status.CLIENT_ERROR, "the command has run, but the transaction's reply is too long");
            }
            if (i >= transaction.number) {
                Transactions.writeResult(part.command, part.result, replies);
            }
        }
        result.value.view(replies.data, 0, replies.length);
        result.size = replies.length;
        result.marks = Result.HAS_VALUE;
    }
}
