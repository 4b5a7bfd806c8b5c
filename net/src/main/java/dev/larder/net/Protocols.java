package dev.larder.net;

import dev.larder.protocol.Dialect;
import dev.larder.protocol.Input;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.link.LinkDialect;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.protocol.text.TextDialect;
import org.jspecify.annotations.Nullable;

/** Which wire formats a listener speaks. Larder's link format is welcome wherever memcached's are. */
public enum Protocols {
    MEMCACHED;

    /** Picks the dialect by a connection's first bytes. Returns null if it takes more of them. */
    @Nullable
    Dialect detect(Input in, WireLimits limits) {
        String start = in.text(in.position, in.position + Math.min(in.remaining(), LinkFormat.GREETING.length()));
        if (LinkFormat.GREETING.startsWith(start)) {
            return start.length() < LinkFormat.GREETING.length() ? null : new LinkDialect(limits);
        }
        return new TextDialect(limits);
    }
}
