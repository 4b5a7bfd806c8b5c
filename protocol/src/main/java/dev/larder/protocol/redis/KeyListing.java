package dev.larder.protocol.redis;

import dev.larder.protocol.Command;
import dev.larder.protocol.Listed;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import java.util.ArrayList;
import java.util.List;

/** Gathers the answer to {@link Op#KEYS} from the pages of a scan. */
public final class KeyListing {
    private static final int PAGE_ITEMS = 1000;
    private static final int ENTRY_BYTES = 100;

    private final int database;
    private final String pattern;
    private final Result result;
    private final List<Listed> found = new ArrayList<>();
    private long position;
    private long bytes;

    public KeyListing(Command keys, Result result) {
        database = (int) keys.number;
        pattern = keys.text;
        this.result = result;
    }

    public void askNext(Command scan) {
        scan.op = Op.SCAN;
        scan.number = position;
        scan.initial = PAGE_ITEMS;
    }

    /** Returns whether there is another page to ask for. If not, the result is ready. */
    public boolean add(Result page) {
        for (Listed item : page.listed) {
            if (Databases.of(item.key()) == database && Glob.matches(pattern, Databases.name(item.key()))) {
                found.add(item);
                bytes += ENTRY_BYTES + item.key().length;
            }
        }
        position = page.number;
        result.listed = found;
        if (page.status.isError()) {
            result.fail(page.status, page.message);
        } else if (bytes > WireLimits.MAX_REQUEST_BYTES) {
            result.fail(Status.CLIENT_ERROR, "too many keys match; use SCAN");
        }
        return position != 0 && !result.status.isError();
    }
}
