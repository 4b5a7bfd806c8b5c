package dev.larder.node;

import dev.larder.net.Counter;
import dev.larder.net.Front;
import dev.larder.net.StatList;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.store.Store;

/** The commands that have no key. All event loops share one instance. */
final class Administration {
    private final Store store;
    private final NodeStats stats;

    Administration(Store store, NodeSettings settings) {
        this.store = store;
        stats = new NodeStats(store, settings);
    }

    void execute(Command command, Result result, Front front, Items items) {
        switch (command.op) {
            case FLUSH -> {
                items.counters.count(Counter.CMD_FLUSH);
                store.flush(command.expiry == Expiry.NEVER ? 0 : items.deadline(command.expiry), items.now());
            }
            case STATS -> {
                StatList group = stats.group(command.text, front.stats());
                if (group == null) {
                    result.status = Status.UNKNOWN_COMMAND;
                } else {
                    result.stats = group.toMap();
                }
            }
            case VERBOSITY -> front.stats().verbosity(command.number);
            default -> result.status = Status.UNKNOWN_COMMAND;
        }
    }
}
