package dev.larder.routing.link.memcached;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Rewrite;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;
import dev.larder.protocol.text.MemcachedCodec;
import dev.larder.routing.remote.Link;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * A command that memcached lacks, made of ones that it has: read, decide, and write if the CAS token still holds. A
 * write that loses that race has changed nothing, so it is safe to begin again.
 */
public final class MemcachedSteps {
    /** Below this a counter cannot be carried past 2^63 by others' steps before ours lands. */
    private static final long SAFE_COUNTER = 1L << 53;

    /** No node counts this far, so a cas with it fails. */
    private static final long UNMATCHED_TOKEN = (1L << 53) - 1;

    private final Link link;
    private final Exchange exchange;
    private final Command command;
    private final Result result;
    private final Output computed = new Output(32);
    private int appendAttempts;

    public MemcachedSteps(Link link, Exchange exchange) {
        this.link = link;
        this.exchange = exchange;
        command = exchange.command;
        result = exchange.result;
    }

    public void start() {
        result.reset();
        if (link.loop.nowMillis - exchange.sentAtMillis > link.settings.timeoutMillis()) {
            exchange.fail(Status.SERVER_ERROR, "the key changes too often for this command on a memcached node");
        } else if (MemcachedCodec.isOneRequest(command)) {
            storeAndFindToken();
        } else if (command.op == Op.STORE) {
            append();
        } else {
            int options = Options.WANT_VALUE | Options.WANT_DETAILS | Options.STRICT;
            link.sendStep(step(Op.GET, Mode.SET, options, this::decide));
        }
    }

    private void decide(Result read) {
        boolean found = read.status == Status.OK;
        if (found && read.cas == 0) {
            exchange.fail(Status.CLIENT_ERROR, "this command needs CAS, which the memcached node has turned off");
            return;
        }
        read.value.detach();
        if (found && command.has(Options.WANT_VALUE)) {
            result.value.view(read.value.array, read.value.offset, read.value.length);
            result.size = read.size;
            result.marks |= Result.HAS_VALUE;
        }
        long oldLeft = read.ttlMillis == Result.NO_TTL ? Long.MAX_VALUE : read.ttlMillis;
        long newLeft = command.expiry == Expiry.NEVER
                ? Long.MAX_VALUE
                : Expiry.remainingMillis(command.expiry, link.loop.clock.unixMillis());
        long keptExpiry = read.ttlMillis == Result.NO_TTL ? Expiry.NEVER : Expiry.inMillis(read.ttlMillis);
        switch (Rewrite.plan(command, found ? read.value : null, oldLeft, newLeft, result, computed)) {
            case NONE -> exchange.complete();
            case DELETE -> sendIfUnchanged(read, step(Op.DELETE, Mode.SET, 0, this::settle));
            case STORE -> store(read, command.value, 0, command.has(Options.KEEP_TTL) ? keptExpiry : command.expiry);
            case RETIME -> store(read, read.value, read.flags, command.expiry);
            case STORE_NUMBER -> storeNumber(read, keptExpiry);
        }
    }

    /**
     * memcached's own counter keeps the deadline exactly, and going up it cannot lose a race. It serves whenever it
     * gives Redis's answer: no sign, and no padding.
     */
    private void storeNumber(Result read, long keptExpiry) {
        boolean usable = command.mode == Mode.ADD_INTEGER
                && read.status == Status.OK
                && result.number >= Math.max(0, command.number)
                && result.number < SAFE_COUNTER
                && computed.length >= read.value.length;
        if (!usable) {
            var number = new Slice();
            number.view(computed.toArray());
            store(read, number, read.flags, keptExpiry);
            return;
        }
        Exchange count = step(Op.ARITHMETIC, command.number < 0 ? Mode.DECREMENT : Mode.INCREMENT, 0, counted -> {
            result.number = counted.number;
            settle(counted);
        });
        count.command.number = Math.abs(command.number);
        if (command.number < 0) {
            sendIfUnchanged(read, count);
        } else {
            link.sendStep(count);
        }
    }

    private void store(Result read, Slice value, int flags, long expiry) {
        Exchange write = step(Op.STORE, read.status == Status.OK ? Mode.SET : Mode.ADD, Options.NO_TOKEN, this::settle);
        write.command.value.view(value.array, value.offset, value.length);
        write.command.flags = flags;
        write.command.expiry = expiry;
        sendIfUnchanged(read, write);
    }

    private void sendIfUnchanged(Result read, Exchange write) {
        write.command.options |= read.status == Status.OK ? Options.COMPARE_CAS : 0;
        write.command.cas = read.cas;
        link.sendStep(write);
    }

    private void settle(Result written) {
        if (written.status == Status.OK) {
            exchange.complete();
        } else {
            start();
        }
    }

    /**
     * On a node that may be out of memory, a classic command spares the item if it is refused, but tells no token. So
     * the token is read afterwards, and counts only if the value is still the one that was written.
     */
    private void storeAndFindToken() {
        Exchange store = step(Op.STORE, command.mode, 0, stored -> {
            if (stored.status != Status.OK) {
                finish(stored);
                return;
            }
            link.sendStep(step(Op.GET, Mode.SET, Options.WANT_VALUE | Options.STRICT, read -> {
                stored.cas = read.status == Status.OK && holdsWrittenValue(read.value) ? read.cas : UNMATCHED_TOKEN;
                finish(stored);
            }));
        });
        store.command.copyFrom(command);
        store.command.options |= Options.NO_TOKEN;
        link.sendStep(store);
    }

    private boolean holdsWrittenValue(Slice item) {
        Slice written = command.value;
        int at = item.offset + (command.mode == Mode.APPEND ? item.length - written.length : 0);
        return (command.mode.joins() ? item.length >= written.length : item.length == written.length)
                && Arrays.equals(
                        item.array,
                        at,
                        at + written.length,
                        written.array,
                        written.offset,
                        written.offset + written.length);
    }

    private void append() {
        int options = command.options & (Options.COMPARE_CAS | Options.SET_CAS);
        link.sendStep(withValue(step(Op.STORE, command.mode, options, appended -> {
            if (appended.status == Status.NOT_STORED && command.has(Options.VIVIFY)) {
                link.sendStep(withValue(step(Op.STORE, Mode.ADD, options & Options.SET_CAS, this::created)));
            } else if (appended.status == Status.OK && appended.size < 0 && command.has(Options.WANT_DETAILS)) {
                link.sendStep(step(Op.GET, Mode.SET, Options.WANT_DETAILS | Options.NO_BUMP, measured -> {
                    appended.size = Math.max(measured.size, command.value.length);
                    finish(appended);
                }));
            } else {
                finish(appended);
            }
        })));
    }

    /** Both steps are also declined, time after time, when the item exists and would grow too large. */
    private void created(Result added) {
        if (added.status == Status.OK || ++appendAttempts == 3) {
            finish(added);
        } else {
            start();
        }
    }

    private void finish(Result last) {
        result.status = last.status;
        result.cas = last.cas;
        result.size = last.size;
        exchange.complete();
    }

    private Exchange withValue(Exchange step) {
        step.command.value.view(command.value.array, command.value.offset, command.value.length);
        step.command.flags = command.flags;
        step.command.expiry = command.vivifyExpiry;
        step.command.cas = command.cas;
        step.command.newCas = command.newCas;
        return step;
    }

    private Exchange step(Op op, Mode mode, int options, Consumer<Result> then) {
        var step = new Exchange(done -> {
            Status status = done.result.status;
            if (status == Status.UNAVAILABLE) {
                link.node.invalidateLater(command);
                exchange.fail(status, done.result.message);
            } else if (status.isError() && status != Status.NOT_NUMERIC) {
                exchange.fail(status, done.result.message);
            } else {
                then.accept(done.result);
            }
        });
        step.command.op = op;
        step.command.mode = mode;
        step.command.options = options;
        step.command.key(command.key, 0, command.keyLength);
        return step;
    }
}
