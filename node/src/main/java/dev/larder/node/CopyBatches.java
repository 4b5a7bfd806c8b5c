package dev.larder.node;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Input;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.link.LinkDialect;
import dev.larder.store.Store;
import java.util.Arrays;

/** Takes in the states of keys that their owner has sent together. It stops at the first that it must refuse, and the owner sends all again. */
final class CopyBatches {
    /** Enough keys for their cache misses to overlap. */
    private static final int AHEAD = 32;

    private final Store store;
    private final Items items;
    private final Writes writes;
    private final Deletes deletes;
    private final LinkDialect frames;

    private final Exchange[] parts = new Exchange[AHEAD];
    private final long[] hashes = new long[AHEAD];

    CopyBatches(Store store, Items items, Writes writes, Deletes deletes, WireLimits limits) {
        this.store = store;
        this.items = items;
        this.writes = writes;
        this.deletes = deletes;
        frames = new LinkDialect(limits);
        Arrays.setAll(parts, _ -> new Exchange(_ -> {}));
    }

    void execute(Command batch, Result result) {
        Input in = Input.of(batch.value);
        if (batch.has(Options.OVERSIZED)) {
            result.fail(Status.CLIENT_ERROR, "the batch of copies is too long");
        }
        while (in.remaining() > 0 && result.status == Status.OK) {
            int count = decode(in, batch, result);
            items.cursor.prefetch(hashes, count);
            for (int i = 0; i < count; i++) {
                if (result.status == Status.OK) {
                    apply(parts[i], result);
                }
                parts[i].command.reset();
                parts[i].result.reset();
            }
        }
    }

    private int decode(Input in, Command batch, Result result) {
        int count = 0;
        for (; count < AHEAD && in.remaining() > 0; count++) {
            Command part = parts[count].command;
            if (!frames.decodeInner(in, part)
                    || !part.has(Options.BACKUP)
                    || part.valueFollows()
                    || (part.op != Op.STORE && part.op != Op.DELETE)) {
                part.reset();
                result.fail(Status.CLIENT_ERROR, "malformed link frame");
                break;
            }
            part.token = batch.token;
            part.connection = batch.connection;
            part.deadlineMillis = batch.deadlineMillis;
            hashes[count] = store.hash(part.key, part.keyLength);
            parts[count].hash = hashes[count];
        }
        return count;
    }

    private void apply(Exchange part, Result outcome) {
        if (part.command.op == Op.STORE) {
            writes.execute(part);
        } else {
            items.run(deletes, part);
        }
        if (part.result.status == Status.UNAVAILABLE) {
            outcome.fail(Status.UNAVAILABLE, part.result.message);
        }
    }
}
