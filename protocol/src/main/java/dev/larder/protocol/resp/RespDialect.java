package dev.larder.protocol.resp;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Input;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.redis.RespWriter;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** RESP2 and RESP3, with a connection's database and its transactions. */
public final class RespDialect implements Dialect {
    private static final int QUEUED_FORM = -1;

    private final Session session;
    private final Transaction transaction;
    private final RespDecoder decoder;
    private final RespReplies replies;

    /** A command whose reply may change how the next is read. */
    private @Nullable Command awaited;

    /** Whether a WATCH has been read, though perhaps not answered, since the last transaction ended. */
    private boolean watching;

    public RespDialect(WireLimits limits, long clientId, LongSupplier unixMillis, CommandCounts counts) {
        session = new Session(clientId, unixMillis, counts);
        transaction = session.transaction;
        decoder = new RespDecoder(limits, session);
        replies = new RespReplies(session);
    }

    @Override
    public boolean decode(Input in, Command command) {
        if (awaited != null || !decoder.decode(in, command)) {
            return false;
        }
        RespVerb verb = RespVerb.of(command);
        if (transaction.isOpen() && command.op != Op.QUIT) {
            inTransaction(verb, in, command);
        } else if (verb == RespVerb.EXEC || verb == RespVerb.DISCARD) {
            Request.refuse(command, verb + " without MULTI");
        } else if (verb == RespVerb.SELECT || verb == RespVerb.MULTI || verb == RespVerb.HELLO) {
            awaited = command;
        } else {
            besideWatches(verb, command);
        }
        return true;
    }

    /**
     * A hot key's copy may be older than the state that WATCH saw at the owner, and a transaction that built on it would undo a write. A read
     * that wants details is always answered by the owner. A failed read that passed for a miss would do the same harm.
     */
    private void besideWatches(RespVerb verb, Command command) {
        watching = verb == RespVerb.WATCH || (watching && verb != RespVerb.UNWATCH);
        if (watching && command.op == Op.GET) {
            command.options |= Options.WANT_DETAILS | Options.STRICT;
        }
    }

    private void inTransaction(RespVerb verb, Input in, Command command) {
        watching = false;
        switch (verb) {
            case EXEC -> {
                transaction.pack(command);
                session.database = transaction.end();
                awaited =
                        command.parts.stream().anyMatch(part -> RespVerb.of(part) == RespVerb.SELECT) ? command : null;
            }
            case DISCARD -> session.database = transaction.end();
            case MULTI -> Request.refuse(command, "MULTI calls can not be nested");
            case WATCH -> Request.refuse(command, "WATCH inside MULTI is not allowed");
            case HELLO, AUTH -> {
                Request.refuse(command, "Command not allowed inside a transaction");
                transaction.abort();
            }
            default -> queue(in, command);
        }
    }

    /** The rest of a request on many keys is in the input already. */
    private void queue(Input in, Command command) {
        if (command.beforeLogin || command.refusal == Status.TOO_LARGE) {
            transaction.abort();
            return;
        }
        if (RespVerb.of(command) == RespVerb.SELECT && command.refusal == Status.OK) {
            session.database = (int) command.number;
        }
        boolean fits = transaction.queue(command);
        while (!command.last) {
            command.reset();
            fits &= decoder.decode(in, command) && transaction.queue(command);
        }
        command.reset();
        if (fits) {
            command.form = QUEUED_FORM;
        } else {
            Request.refuse(command, "the transaction is longer than " + (WireLimits.MAX_REQUEST_BYTES >> 20) + " MiB");
        }
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // It is that very command.
    public boolean encodeHead(Command command, Result result, Output out) {
        awaited = awaited == command ? null : awaited;
        if (command.form == QUEUED_FORM) {
            RespWriter.simple("QUEUED", out);
            return false;
        }
        RespVerb verb = RespVerb.of(command);
        if (verb == RespVerb.WATCH && !result.status.isError()) {
            transaction.watch(command, result.status == Status.OK ? result.cas : 0);
        } else if (verb == RespVerb.WATCH && result.status == Status.UNAVAILABLE) {
            transaction.abort(); // A client that pipelines has sent its EXEC already.
        } else if (verb == RespVerb.UNWATCH) {
            transaction.unwatch();
        }
        if (verb != RespVerb.EXEC || result.status.isError()) {
            return replies.encodeHead(command, result, out);
        }
        if (result.status == Status.EXISTS) {
            session.writer.noArray(out);
        } else {
            Transaction.reply(command, result, replies, out);
        }
        return false;
    }

    @Override
    public void encodeTail(Command command, Output out) {
        out.endLine();
    }

    @Override
    public long heldBytes() {
        return transaction.heldBytes();
    }

    @Override
    public void logInWithoutUsers(Command command, Result result) {
        ServerCommands.logInWithoutUsers(command, result);
    }

    @Override
    public String nameOf(Command command) {
        return RespVerb.of(command).word;
    }
}
