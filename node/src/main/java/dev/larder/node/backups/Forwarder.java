package dev.larder.node.backups;

import static java.util.Objects.requireNonNull;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.placement.Backups;
import dev.larder.protocol.Command;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.routing.OwnKeys;
import dev.larder.routing.assignment.Assignment;
import dev.larder.routing.direct.Standing;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Passes each of one event loop's writes on to the nodes that hold copies of its key, and answers it when they have it. */
public final class Forwarder {
    static final String NOT_OWNER = "the key has been given to another node";

    /** One hit in about this many is sent to the backups, which would otherwise evict the keys that are read most. */
    private static final int READS_PER_REFRESH = 128;

    /** A command that has been carried out here, and waits for its copies. Only its own loop changes it. */
    final class Waiter {
        private final long deadlineMillis;
        private final long position;
        private @Nullable Exchange exchange;
        private int missing = 1;

        private Waiter(Exchange exchange, long position, long deadlineMillis) {
            this.position = position;
            this.exchange = exchange;
            this.deadlineMillis = deadlineMillis;
        }

        /** Called on {@code caller}. {@code failure} is null if the copy has the write, or is no longer needed. */
        void settle(Loop caller, @Nullable String failure) {
            if (caller == loop) {
                settle(failure);
                return;
            }
            settled.add(() -> settle(failure));
            if (wakeDue.compareAndSet(false, true)) {
                loop.execute(Forwarder.this::takeSettled);
            }
        }

        private void settle(@Nullable String failure) {
            Exchange open = exchange;
            if (open == null || (failure == null && --missing > 0)) {
                return;
            }
            exchange = null;
            if (failure != null) {
                open.result.fail(Status.UNAVAILABLE, failure);
            } else if (isDirect(open.command)
                    && requireNonNull(holdings.plan).at(position).role() != Assignment.Role.OWNER) {
                // The key was handed over while the write was on its way to the new owner, which may have refused it.
                open.result.fail(Status.UNAVAILABLE, NOT_OWNER);
            }
            open.complete();
        }
    }

    private final Holdings holdings;
    private final Loop loop;

    private final ArrayDeque<Waiter> waiters = new ArrayDeque<>();
    private final Queue<Runnable> settled = new ConcurrentLinkedQueue<>();
    private final AtomicBoolean wakeDue = new AtomicBoolean();
    private int readsUntilRefresh;

    Forwarder(Holdings holdings, Loop loop) {
        this.holdings = holdings;
        this.loop = loop;
    }

    /** For a command that has passed the fences, while its key is locked. Returns true, with the result failed, if it must not run. */
    public boolean refuses(Command command, Result result) {
        FencingToken token = command.token;
        if (token == null) {
            return false;
        }
        if (token.isDirect() && !isFor(holdings.plan, token, command)) {
            result.fail(Status.UNAVAILABLE, FencingToken.NOT_DIRECT);
            return true;
        }
        Plan plan = holdings.planOf(token.cluster());
        String reason = holdings.unreadable && isUsers(command) ? "the node cannot read its assignment" : null;
        if (reason == null && command.has(Options.BACKUP)) {
            boolean holds = plan != null
                    && command.cas == holdings.run
                    && plan.at(position(plan, command)).role() != Assignment.Role.NONE;
            reason = holds ? null : "the node has not been told to hold this key";
        } else if (reason == null && plan != null && plan.isBinding && isUsers(command)) {
            reason = objection(plan, command);
        }
        if (reason != null) {
            result.fail(Status.UNAVAILABLE, reason);
        }
        return reason != null;
    }

    /** No router waits for a direct client's commands to end, so the node takes them only under the very map that it has. */
    private boolean isFor(@Nullable Plan plan, FencingToken token, Command command) {
        Standing standing = holdings.standing;
        return plan != null
                && token.cluster() == standing.cluster()
                && token.epoch() == standing.epoch()
                && -token.floor() == standing.run()
                && token.epoch() == plan.assignment.token().epoch()
                && isUsers(command)
                && plan.at(position(plan, command)).role() == Assignment.Role.OWNER;
    }

    private @Nullable String objection(Plan plan, Command command) {
        if (plan.assignment.run() != holdings.run) {
            return "the node has restarted, and the map does not know it yet";
        }
        return command.writes() || command.has(Options.RESEND) ? whyBlocked(plan, position(plan, command)) : null;
    }

    private static @Nullable String whyBlocked(Plan plan, long position) {
        for (Backups.Copy copy : plan.at(position).copies()) {
            Feed feed = plan.feeds.get(copy.node());
            if (feed.blocks(copy)) {
                return feed.failure;
            }
        }
        return null;
    }

    private static boolean isDirect(Command command) {
        return command.token != null && command.token.isDirect();
    }

    private static boolean isUsers(Command command) {
        return command.op.hasKey() && !OwnKeys.isOwn(command.key, command.keyLength);
    }

    private static long position(Plan plan, Command command) {
        return plan.position(command.key, command.keyLength);
    }

    /**
     * Completes a command that has run, once its copies have its effect. The plan is read after the command, so a copy that it lacks will find the write when it catches up.
     */
    public void complete(Exchange exchange) {
        Plan plan = holdings.plan;
        Command command = exchange.command;
        Result result = exchange.result;
        if (plan == null || !plan.isBinding || command.has(Options.BACKUP) || result.status == Status.UNAVAILABLE) {
            exchange.complete();
        } else if (command.op == Op.FLUSH) {
            awaitFeeds(plan, exchange);
        } else if (mayHaveChanged(command, result) && isUsers(command)) {
            forward(plan, exchange, null);
        } else {
            if (command.op == Op.GET && result.status == Status.OK && --readsUntilRefresh < 0) {
                refresh(plan, command);
            }
            exchange.complete();
        }
    }

    /** A write that finds no item counts too: the owner may have evicted what a backup still has. */
    private static boolean mayHaveChanged(Command command, Result result) {
        boolean declined = result.status == Status.BULKY
                || result.status == Status.EXISTS
                || (result.status == Status.NOT_STORED && command.mode == Mode.ADD);
        return command.op.hasKey()
                && (command.writes() ? !declined : result.has(Result.WON) || command.has(Options.RESEND));
    }

    /** Completes a command that has written these keys, whatever its result is. */
    public void complete(Exchange exchange, List<byte[]> written) {
        Plan plan = holdings.plan;
        if (plan == null || !plan.isBinding || written.isEmpty()) {
            exchange.complete();
        } else {
            forward(plan, exchange, written);
        }
    }

    /** {@code written} is null for the command's one key. */
    private void forward(Plan plan, Exchange exchange, @Nullable List<byte[]> written) {
        Command command = exchange.command;
        Waiter waiter = null;
        boolean owned = true;
        for (int i = 0; i < (written == null ? 1 : written.size()); i++) {
            long position =
                    written == null ? position(plan, command) : plan.position(written.get(i), written.get(i).length);
            Assignment.Span span = plan.at(position);
            owned &= span.role() == Assignment.Role.OWNER || command.token == null;
            if (!span.copies().isEmpty()) {
                byte[] key = written == null ? Arrays.copyOf(command.key, command.keyLength) : written.get(i);
                waiter = waiter != null ? waiter : newWaiter(exchange, position, patienceMillis(plan, exchange));
                for (Backups.Copy copy : span.copies()) {
                    waiter.missing += plan.feeds.get(copy.node()).addWrite(loop, key, position, copy, waiter) ? 1 : 0;
                }
            }
        }
        if (waiter != null) {
            waiter.settle(owned ? null : NOT_OWNER);
        } else if (owned) {
            exchange.complete();
        } else {
            exchange.fail(Status.UNAVAILABLE, NOT_OWNER);
        }
    }

    /** A short command may have changed a long collection. */
    private static long patienceMillis(Plan plan, Exchange write) {
        return write.command.isBulky() || write.command.op.isProgram() || write.result.size > KeyStates.MAX_SHORT_BYTES
                ? plan.assignment.settings().timeoutMillis()
                : plan.patienceMillis();
    }

    /** Items that were read before a flush must have arrived when it is answered, so that a second flush removes them. */
    private void awaitFeeds(Plan plan, Exchange flush) {
        flush.result.flags = plan.feeds.isEmpty() ? 0 : LinkFormat.HAS_COPIES;
        Waiter waiter = newWaiter(flush, 0, plan.patienceMillis());
        waiter.missing += plan.feeds.size();
        plan.feeds.forEach(feed -> feed.add(loop, Shipment.marker(waiter)));
        waiter.settle(null);
    }

    private Waiter newWaiter(Exchange exchange, long position, long patienceMillis) {
        exchange.result.value.detach();
        while (!waiters.isEmpty() && waiters.element().exchange == null) {
            waiters.remove();
        }
        var waiter = new Waiter(exchange, position, loop.nowMillis + patienceMillis);
        waiters.add(waiter);
        return waiter;
    }

    private void refresh(Plan plan, Command read) {
        readsUntilRefresh = loop.random.nextInt(2 * READS_PER_REFRESH);
        if (isUsers(read) && !read.has(Options.NO_BUMP)) {
            sendUnawaited(plan, read, true);
        }
    }

    /** For a write that has failed and must be answered at once, though it may have deleted its key. */
    public void sendUnawaited(Command write) {
        Plan plan = holdings.plan;
        if (plan != null && isUsers(write) && !write.has(Options.BACKUP)) {
            sendUnawaited(plan, write, false);
        }
    }

    private void sendUnawaited(Plan plan, Command command, boolean optional) {
        long position = position(plan, command);
        for (Backups.Copy copy : plan.at(position).copies()) {
            Feed feed = plan.feeds.get(copy.node());
            if (optional ? feed.hasRoom() : !feed.isFull()) {
                feed.add(
                        loop,
                        new Shipment(Arrays.copyOf(command.key, command.keyLength), position, null, null, optional));
            }
        }
    }

    /** Whether the node may hold keys that it does not own. */
    public boolean hasCopies() {
        Plan plan = holdings.plan;
        return plan != null && plan.isBinding;
    }

    /** Whether the key is one that this node only has a copy of, which a listing leaves out. */
    public boolean isCopy(byte[] key) {
        Plan plan = holdings.plan;
        return plan != null
                && plan.isBinding
                && !OwnKeys.isOwn(key)
                && plan.at(plan.position(key, key.length)).role() != Assignment.Role.OWNER;
    }

    private void takeSettled() {
        wakeDue.set(false);
        for (Runnable next; (next = settled.poll()) != null; ) {
            next.run();
        }
    }

    public void close() {
        holdings.close(loop);
    }

    public void tick() {
        waiters.removeIf(waiter -> waiter.exchange == null);
        if (!waiters.isEmpty()) {
            waiters.stream()
                    .filter(waiter -> waiter.deadlineMillis <= loop.nowMillis
                            || whyBlocked(requireNonNull(holdings.plan), waiter.position) != null)
                    .toList()
                    .forEach(waiter -> waiter.settle("a node that holds a copy of the key does not answer"));
        }
    }
}
