package dev.larder.protocol.resp;

import dev.larder.protocol.redis.RespWriter;
import java.util.function.LongSupplier;

/** What a connection, or a script, has chosen. It changes as replies are written, so a command that changes it is answered before the next is read. */
final class Session {
    final RespWriter writer = new RespWriter();
    final long clientId;
    final LongSupplier unixMillis;
    final CommandCounts counts;
    final Transaction transaction = new Transaction();
    int database;
    String clientName = "";

    Session(long clientId, LongSupplier unixMillis, CommandCounts counts) {
        this.clientId = clientId;
        this.unixMillis = unixMillis;
        this.counts = counts;
    }
}
