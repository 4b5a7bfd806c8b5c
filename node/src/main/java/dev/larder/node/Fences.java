package dev.larder.node;

import dev.larder.net.runtime.Clock;
import dev.larder.protocol.Command;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Refuses the commands that come too late: after their deadline, on a connection that has been replaced, or by a map
 * that is no longer this node's. All event loops share one instance.
 *
 * <p>A command is checked while its key is locked. So if it passes, it takes effect before any command on that key
 * which comes after the fence has moved, however long its thread is paused.
 */
final class Fences {
    /** Bounds the memory that clients can take by replacing connections. */
    private static final int MAX_REPLACED = 4096;

    /** The cluster that the node belongs to, or 0, and the lowest epoch that it serves. */
    private record Membership(long cluster, long floor) {}

    private final Clock clock;
    private final Runnable onNewMap;

    /** When the last write of each replaced connection expires. */
    private final Map<Long, Long> replacedUntilMillis = new ConcurrentHashMap<>();

    private volatile long anyReplacedUntilMillis;
    private volatile Membership membership = new Membership(0, 0);

    /** {@code onNewMap} runs before the first command under a new floor, or of a new cluster. */
    Fences(Clock clock, Runnable onNewMap) {
        this.clock = clock;
        this.onNewMap = onNewMap;
    }

    /** Returns false if there is no room to note it. The client must then wait for the deadlines. */
    synchronized boolean replace(long connection, long validMillis) {
        long now = clock.nowMillis();
        replacedUntilMillis.values().removeIf(until -> until < now);
        if (replacedUntilMillis.size() >= MAX_REPLACED) {
            return false;
        }
        long untilMillis = now + Math.clamp(validMillis, 0, Integer.MAX_VALUE);
        replacedUntilMillis.put(connection, untilMillis);
        anyReplacedUntilMillis = Math.max(anyReplacedUntilMillis, untilMillis);
        return true;
    }

    /** Returns true, with the result failed, if the command must not run. */
    boolean refuses(Command command, Result result) {
        String reason = command.deadlineMillis == 0 ? null : whyLate(command);
        FencingToken token = command.token;
        if (reason == null && token != null) {
            reason = whyOutdated(token, command.has(Options.TAKE_OVER));
        }
        if (reason != null) {
            result.fail(Status.UNAVAILABLE, reason);
        }
        return reason != null;
    }

    /** The loop's reading of the clock will not do, as the thread may have been paused since. */
    private @Nullable String whyLate(Command command) {
        long now = clock.nowMillis();
        if (now >= command.deadlineMillis) {
            return "the write reached its node after its deadline";
        }
        return now <= anyReplacedUntilMillis && replacedUntilMillis.containsKey(command.connection)
                ? "the connection has been replaced"
                : null;
    }

    private @Nullable String whyOutdated(FencingToken token, boolean takesOver) {
        Membership now = membership;
        if (!token.isDirect() && (now.cluster != token.cluster() || now.floor < token.floor())) {
            now = advance(token, takesOver);
        }
        if (now.cluster != token.cluster()) {
            return FencingToken.OTHER_CLUSTER;
        }
        return token.epoch() < now.floor ? FencingToken.OLD_EPOCH : null;
    }

    private synchronized Membership advance(FencingToken token, boolean takesOver) {
        Membership old = membership;
        if (old.cluster == token.cluster() ? old.floor < token.floor() : old.cluster == 0 || takesOver) {
            onNewMap.run();
            membership = new Membership(token.cluster(), token.floor());
        }
        return membership;
    }
}
