package dev.larder.node;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.server.Front;
import dev.larder.net.stats.Counter;
import dev.larder.net.stats.StatList;
import dev.larder.node.backups.Holdings;
import dev.larder.protocol.Command;
import dev.larder.protocol.EvictedKey;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Listed;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.link.LinkFormat;
import dev.larder.protocol.redis.KeyListing;
import dev.larder.protocol.redis.ScriptSources;
import dev.larder.routing.assignment.NodeReport;
import dev.larder.routing.direct.Standing;
import dev.larder.store.Store;
import java.util.ArrayList;

/** The commands that have no key. All event loops share one instance. */
final class Administration {
    /** Bounds how long a scan holds a shard, and the size of its reply. */
    private static final int MAX_SCAN_ITEMS = 1000;

    private static final int MIN_ADJUSTED_MEBIBYTES = 8;

    final ScriptSources scripts = new ScriptSources();

    final Changes changes = new Changes();

    private final Store store;
    private final NodeStats stats;
    private final Holdings holdings;

    Administration(Store store, NodeSettings settings, Holdings holdings) {
        this.store = store;
        this.holdings = holdings;
        stats = new NodeStats(store, settings);
        changes.flushed(store.flushAt());
    }

    void execute(Command command, Result result, Front front, Items items) {
        if (command.op == Op.TOKEN) {
            holdings.offer(command.value.toArray(), !items.fences.refuses(command, result));
            return;
        }
        if (items.refuses(command, result)) {
            return;
        }
        switch (command.op) {
            case HELLO ->
                result.flags = command.newCas == 0 || items.fences.replace(command.newCas, command.number)
                        ? 0
                        : LinkFormat.FORWARDS;
            case FLUSH -> {
                items.counters.count(Counter.CMD_FLUSH);
                flush(command, result, items);
                holdings.flushed();
                changes.flushed(store.flushAt());
            }
            case STATS -> stats(command, result, front, items);
            case KEYS -> listAll(command, result, items);
            case SCAN -> scan(command, result, items);
            case MEMORY_LIMIT -> limitMemory(command.number, result);
            default -> result.status = Status.UNKNOWN_COMMAND;
        }
    }

    private void flush(Command command, Result result, Items items) {
        if (command.mode == Mode.PREFIX) {
            if (!store.flushPrefix(command.text.getBytes(ISO_8859_1), command.flags, items.now())) {
                result.fail(Status.SERVER_ERROR, "too many prefixes are still being flushed; try again soon");
            }
            return;
        }
        if (command.has(Options.REDIS) && command.number >= 0) {
            store.flushSpace((int) (command.number % Store.SPACES), items.now());
            return;
        }
        long pending = store.flushAt();
        store.flush(command.expiry == Expiry.NEVER ? 0 : items.deadline(command.expiry), items.now());
        if (command.has(Options.CLEANING) && pending != Store.NEVER) {
            store.flush(pending, items.now());
        }
    }

    private void listAll(Command command, Result result, Items items) {
        var listing = new KeyListing(command, result);
        var scan = new Command();
        var page = new Result();
        do {
            listing.askNext(scan);
            scan(scan, page, items);
        } while (listing.add(page));
    }

    private void stats(Command command, Result result, Front front, Items items) {
        boolean releases = command.text.equals(NodeReport.RELEASE);
        if (command.connection != 0 && (releases || command.text.equals(NodeReport.GROUP))) {
            result.stats = holdings.report(releases).toStats();
            return;
        }
        if (command.connection != 0 && command.text.equals(Standing.GROUP)) {
            result.stats = holdings.raiseStanding(command.cas, command.number).toStats();
            return;
        }
        if (command.text.equals(EvictedKey.GROUP) && front.settings().access().dumpEnabled()) {
            result.stats = EvictedKey.toStats(store.evictions().recent(items.now()).stream()
                    .map(sample -> new EvictedKey(items.now() - sample.atMillis(), sample.weight(), sample.keyStart()))
                    .toList());
            return;
        }
        StatList group = stats.group(command.text, front.stats());
        if (group == null) {
            result.status = Status.UNKNOWN_COMMAND;
        } else {
            result.stats = (command.has(Options.REDIS) && command.number != 0
                            ? stats.withKeyspace(group, items)
                            : group)
                    .toMap();
        }
    }

    private void scan(Command command, Result result, Items items) {
        long unixOffset = items.unixMillis(0);
        var listed = new ArrayList<Listed>();
        int limit = Math.clamp(command.initial, 1, MAX_SCAN_ITEMS);
        result.number = items.cursor.scan(
                command.number,
                limit,
                items.now(),
                item -> listed.add(new Listed(
                        item.copyKey(),
                        item.deadline() == Store.NEVER ? -1 : Expiry.toSeconds(item.deadline() + unixOffset),
                        (items.now() + unixOffset) / 1000 - item.idleSeconds(),
                        item.cas(),
                        item.wasFetched(),
                        item.valueLength(),
                        Integer.toUnsignedLong(item.flags()),
                        item.isCollection())));
        if (command.has(Options.WANT_DETAILS)) {
            result.size = (long) (store.scannedShare(result.number) * Result.WHOLE_SCAN);
        }
        listed.removeIf(item -> items.forwarder.isCopy(item.key()));
        result.listed = listed;
    }

    private void limitMemory(long mebibytes, Result result) {
        if (mebibytes < MIN_ADJUSTED_MEBIBYTES) {
            result.fail(Status.REFUSED, "MEMLIMIT_TOO_SMALL cannot set maxbytes to less than 8m");
            return;
        }
        try {
            store.limit(Math.min(mebibytes, Integer.MAX_VALUE) << 20);
        } catch (IllegalArgumentException e) {
            result.fail(Status.REFUSED, "MEMLIMIT_ADJUST_FAILED " + e.getMessage());
        }
    }
}
