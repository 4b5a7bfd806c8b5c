package dev.larder.routing.link;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.Route;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.RemoteNode;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Flushes a node that was last used under another scheme or set of racks, so that no stale item of that layout is read. Each node carries a stamp that names the layout of its items; under
 * {@code spread} it needs none, so that an existing pool is adopted warm, and gets one only when it is taken from
 * another scheme.
 *
 * <p>A node with the wrong stamp is flushed when a process first meets it. If its stamp turns wrong later, a newer
 * process with another layout has taken it, and this one stops serving.
 */
public final class Stamps {
    private static final byte[] KEY = OwnKeys.STAMP.getBytes(ISO_8859_1);
    private static final String SPREAD = "1 spread";
    private static final int CHECK_MILLIS = 1000;

    private final Link link;
    private final RemoteNode node;
    private final @Nullable String wanted;
    private boolean checked;
    private boolean checking;

    Stamps(Link link) {
        this.link = link;
        node = link.node;
        wanted = node.holdsKeys() ? link.settings.location().stamp : null;
    }

    /** Whether the link's present connection may carry commands. */
    boolean allowUse() {
        return wanted == null || (checked && link.settings.location().conflict() == null);
    }

    void connected() {
        checked = false;
    }

    /** A flush takes the stamp with it. */
    void flushed() {
        node.stampDueMillis = 0;
    }

    /** Called while the link is connected. One link at a time checks a node. */
    void review() {
        String stamp = wanted;
        if (stamp == null
                || checking
                || (checked && link.loop.nowMillis < node.stampDueMillis)
                || link.settings.location().conflict() != null
                || !node.stampInHand.compareAndSet(false, true)) {
            return;
        }
        checking = true;

        node.stampDueMillis = link.loop.nowMillis + CHECK_MILLIS;
        if (!stamp.isEmpty()) {
            read(stamp);
            return;
        }
        // An inspection is in none of the statistics that people watch.
        link.sendStep(Route.own(Op.GET, KEY, KEY.length, Options.INSPECT | Options.NO_BUMP, found -> {
            if (found.status == Status.OK) {
                read(SPREAD);
            } else {
                end(found.status != Status.UNAVAILABLE);
            }
        }));
    }

    private void read(String stamp) {
        link.sendStep(
                Route.own(Op.GET, KEY, KEY.length, Options.WANT_VALUE | Options.STRICT, found -> judge(stamp, found)));
    }

    private void judge(String stamp, Result found) {
        boolean present = found.status == Status.OK;
        if (found.status == Status.UNAVAILABLE) {
            end(false);
        } else if (present ? found.value.toString().equals(stamp) : stamp.equals(SPREAD)) {
            end(true);
        } else if (!node.wasStamped) {
            flush(stamp);
        } else if (present) {
            link.settings
                    .location()
                    .giveWay("node " + node.address().name()
                            + " has been taken over by a router or client with another --scheme or other racks");
            end(false);
        } else {
            write(stamp, Mode.ADD);
        }
    }

    private void flush(String stamp) {
        LoggerFactory.getLogger(Stamps.class)
                .info(
                        "flushing node {}: it was not last used with this scheme and these racks",
                        node.address().name());
        link.sendStep(Route.own(Op.FLUSH, KEY, 0, Options.CLEANING, flushed -> {
            if (flushed.status == Status.OK) {
                // An older process may have put its own stamp back since the flush.
                write(stamp, Mode.SET);
                return;
            }
            if (flushed.status != Status.UNAVAILABLE) {
                link.settings
                        .location()
                        .giveWay("node " + node.address().name()
                                + " must be flushed for this scheme, and refuses flush_all");
            }
            end(false);
        }));
    }

    private void write(String stamp, Mode mode) {
        Exchange write = Route.own(Op.STORE, KEY, KEY.length, 0, stored -> end(stored.status != Status.UNAVAILABLE));
        write.command.mode = mode;
        write.command.value.view(stamp.getBytes(UTF_8));
        link.sendStep(write);
    }

    private void end(boolean agrees) {
        checking = false;
        if (agrees) {
            node.wasStamped = true;
        }
        node.stampInHand.set(false);
        if (agrees && !checked) {
            checked = true;
            link.ready();
        }
    }
}
