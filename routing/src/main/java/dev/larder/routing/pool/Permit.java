package dev.larder.routing.pool;

import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * A router's right to use the map that it has. Others wait for it to run out before they go on without this router, so
 * no command is sent, and no write acknowledged, after it has.
 */
public final class Permit {
    private final AtomicLong untilMillis = new AtomicLong();
    private final String whyLapsed;
    private volatile @Nullable String veto;

    public Permit() {
        this("this router cannot tell whether its map is current");
    }

    /** {@code whyLapsed} is what clients are told when the time has run out. */
    public Permit(String whyLapsed) {
        this.whyLapsed = whyLapsed;
    }

    public boolean holdsAt(long nowMillis) {
        return nowMillis < untilMillis.get() && veto == null;
    }

    public long untilMillis() {
        return untilMillis.get();
    }

    public void extendTo(long millis) {
        untilMillis.accumulateAndGet(millis, Math::max);
    }

    /** Withholds the permit whatever its time, until this is called with null. */
    public void veto(@Nullable String reason) {
        veto = reason;
    }

    public String whyNot() {
        return Objects.requireNonNullElse(veto, whyLapsed);
    }
}
