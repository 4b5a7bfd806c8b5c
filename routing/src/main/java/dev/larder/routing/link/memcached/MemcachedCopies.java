package dev.larder.routing.link.memcached;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.routing.ExchangeQueue;
import dev.larder.routing.Route;
import dev.larder.routing.remote.Link;
import dev.larder.routing.remote.NodeClock;
import java.util.function.Consumer;

/**
 * Adds a router's copy of an item to a memcached so that it cannot land late, and bring back a value that was deleted meanwhile.
 *
 * <p>The copy is first added with an absolute expiry on the node's own clock, no later than the writer's permit or lock. Then it is written again with its real expiry, if its CAS token still holds. If a step gets no answer, the error waits until the first expiry has passed.
 *
 * <p>The result is {@link Status#NOT_FOUND} if the copy expired between the steps, or there was no time for them. The caller may then try again.
 */
public final class MemcachedCopies {
    /** The longest that the first version of a copy lives. */
    public static final long MAX_TRIAL_MILLIS = 2000;

    private final Link link;

    /** The copies that wait for one reading of the node's clock. */
    private final ExchangeQueue waiting = new ExchangeQueue();

    public MemcachedCopies(Link link) {
        this.link = link;
    }

    public static boolean isCopy(Command command) {
        return command.has(Options.COPY) && !command.has(Options.STREAMED | Options.OVERSIZED);
    }

    public void add(Exchange copy) {
        boolean isFirst = waiting.peek() == null;
        copy.command.detach();
        waiting.add(copy);
        if (isFirst) {
            link.sendStep(Route.stats(
                    "",
                    stats -> waiting.drain(each -> {
                        if (stats.status == Status.OK) {
                            addOnTrial(each, stats.figure("time"));
                        } else {
                            each.fail(Status.UNAVAILABLE, stats.message);
                        }
                    })));
        }
    }

    /** The node's clock counts whole seconds. It has shown {@code nodeSeconds}, and so is at least there. */
    private void addOnTrial(Exchange copy, long nodeSeconds) {
        long trialMillis = trialMillis(copy);
        if (trialMillis <= 0) {
            // The permit may be about to be renewed.
            boolean waits = link.loop.nowMillis - copy.sentAtMillis < link.settings.timeoutMillis() / 4
                    && ownMillis(copy.command) >= 1000;
            if (waits) {
                link.loop.schedule(Loop.TICK_MILLIS, () -> add(copy));
            } else {
                copy.fail(Status.NOT_FOUND, "");
            }
            return;
        }
        long expiredAtMillis = link.loop.nowMillis + NodeClock.surely(trialMillis);
        Exchange trial = step(copy, expiredAtMillis, added -> {
            if (added.status == Status.OK) {
                confirm(copy, added.cas, expiredAtMillis);
            } else {
                end(copy, added);
            }
        });
        trial.command.options &= ~Options.NO_TOKEN;
        trial.command.expiry = Expiry.atUnixMillis(1000 * nodeSeconds + trialMillis);
        link.sendStep(trial);
    }

    private long trialMillis(Exchange copy) {
        Command command = copy.command;
        long now = link.loop.nowMillis;
        long limitMillis =
                copy.lateDeadline != null ? copy.lateDeadline.getAsLong() : command.deadlineNoLaterThan(Long.MAX_VALUE);
        long ownMillis = ownMillis(command);
        long millis = MAX_TRIAL_MILLIS;
        while (millis > 0 && (millis > ownMillis || now + NodeClock.surely(millis) > limitMillis)) {
            millis -= 1000;
        }
        return millis;
    }

    private long ownMillis(Command command) {
        return command.expiry == Expiry.NEVER
                ? Long.MAX_VALUE
                : Expiry.remainingMillis(command.expiry, link.loop.clock.unixMillis());
    }

    /** A node without CAS can only be given the expiry blindly. */
    private void confirm(Exchange copy, long cas, long expiredAtMillis) {
        Exchange lasting = step(copy, expiredAtMillis, stored -> end(copy, stored));
        lasting.command.mode = Mode.SET;
        lasting.command.cas = cas;
        lasting.command.options |= Options.COMPARE_CAS | Options.NO_TOKEN;
        if (cas == 0) {
            lasting.command.op = Op.GET;
            lasting.command.options = Options.TOUCH | Options.STRICT;
            lasting.command.value.clear();
        }
        link.sendStep(lasting);
    }

    private Exchange step(Exchange copy, long expiredAtMillis, Consumer<Result> then) {
        var step = new Exchange(done -> {
            if (done.result.status == Status.UNAVAILABLE) {
                link.loop.schedule(Math.max(0, expiredAtMillis - link.loop.nowMillis), () -> end(copy, done.result));
            } else {
                then.accept(done.result);
            }
        });
        step.command.copyFrom(copy.command);
        step.command.options &= ~Options.COPY;
        return step;
    }

    private static void end(Exchange copy, Result last) {
        copy.fail(last.status, last.message);
    }
}
