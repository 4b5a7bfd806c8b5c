package dev.larder.routing;

import dev.larder.net.ClientTls;
import dev.larder.net.Login;
import org.jspecify.annotations.Nullable;

/**
 * How nodes are spoken to.
 *
 * @param timeoutMillis how long a command may wait for its node
 * @param missIfUnavailable whether a read of a node that does not answer is a miss, or else an error
 * @param login sent only to a node that asks for one
 */
public record LinkSettings(
        long timeoutMillis,
        boolean missIfUnavailable,
        @Nullable ClientTls tls,
        @Nullable Login login) {}
