package dev.larder.routing.adaptive;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.server.Exchange;
import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.routing.Route;
import dev.larder.routing.pool.NodesBackend;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * Makes a key's copies agree after a write of it has failed. Such a write may be on only some of them. If one that lacks it becomes the
 * owner, a later failover must not bring it back from another. So whichever node owns the key is asked to send it to all
 * copies, until one has.
 */
public final class Resends {
    /** In an outage only the first failures can have reached their node, so it is the later ones that are left out. */
    private static final int MAX_KEYS = 20_000;

    private static final int KEYS_AT_ONCE = 256;

    private final NodesBackend backend;
    private final BooleanSupplier hasBackups;
    private final Set<String> keys = new LinkedHashSet<>();
    private int unanswered;

    public Resends(NodesBackend backend, BooleanSupplier hasBackups) {
        this.hasBackups = hasBackups;
        this.backend = backend;
    }

    public void add(Command failedWrite) {
        if (keys.size() < MAX_KEYS && hasBackups.getAsBoolean()) {
            failedWrite.keys().forEach(key -> keys.add(new String(key, ISO_8859_1)));
        }
    }

    public void tick() {
        if (unanswered == 0 && !keys.isEmpty()) {
            keys.stream().limit(KEYS_AT_ONCE).toList().forEach(this::resend);
        }
    }

    private void resend(String name) {
        keys.remove(name);
        byte[] key = name.getBytes(ISO_8859_1);
        Exchange read =
                Route.own(Op.GET, key, key.length, Options.RESEND | Options.INSPECT | Options.NO_BUMP, result -> {
                    unanswered--;
                    if (result.status == Status.UNAVAILABLE && hasBackups.getAsBoolean()) {
                        keys.add(name);
                    }
                });
        read.hash = backend.positionOf(key);
        unanswered++;
        backend.execute(read);
    }
}
