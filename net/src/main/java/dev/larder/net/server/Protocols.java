package dev.larder.net.server;

import dev.larder.protocol.Dialect;
import dev.larder.protocol.Input;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.binary.BinaryDialect;
import dev.larder.protocol.link.LinkDialect;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.protocol.resp.RespDialect;
import dev.larder.protocol.text.TextDialect;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Which wire formats a listener speaks. Larder's link format is welcome wherever memcached's are. */
public enum Protocols {
    /** Text with meta, or binary, as each connection's first byte shows. */
    AUTO("auto-negotiate"),
    ASCII("ascii"),
    BINARY("binary"),
    RESP("resp");

    private static final AtomicLong RESP_CLIENTS = new AtomicLong();

    final String label;

    Protocols(String label) {
        this.label = label;
    }

    /** Picks the dialect by a connection's first bytes. Returns null if it takes more of them. */
    @Nullable
    Dialect detect(Input in, Front front) {
        FrontSettings settings = front.settings();
        WireLimits limits = settings.limits();
        if (this == RESP) {
            return new RespDialect(
                    limits, RESP_CLIENTS.incrementAndGet(), settings.clock()::unixMillis, front.commandCounts);
        }
        String start = in.text(in.position, in.position + Math.min(in.remaining(), LinkFormat.GREETING.length()));
        if (LinkFormat.GREETING.startsWith(start)) {
            return start.length() < LinkFormat.GREETING.length() ? null : new LinkDialect(limits);
        }
        if (this == BINARY || (this == AUTO && in.data[in.position] == BinaryDialect.REQUEST_MAGIC)) {
            return new BinaryDialect(limits, settings.access().users() != null);
        }
        return new TextDialect(limits);
    }

    String tooManyConnections() {
        return this == RESP ? "-ERR max number of clients reached\r\n" : "ERROR Too many open connections\r\n";
    }
}
