package dev.larder.net.security;

import org.jspecify.annotations.Nullable;

/**
 * Who may connect, and what they may do.
 *
 * @param users null if nobody has to log in
 * @param shutdown what the shutdown command does; null if it is not allowed
 */
public record Access(
        @Nullable Users users,
        @Nullable ServerTls tls,
        boolean casEnabled,
        boolean flushEnabled,
        boolean dumpEnabled,
        @Nullable Runnable shutdown) {
    public static final Access OPEN = new Access(null, null, true, true, true, null);
}
