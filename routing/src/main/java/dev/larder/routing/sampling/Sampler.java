package dev.larder.routing.sampling;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.runtime.Loop;
import dev.larder.net.server.Exchange;
import dev.larder.placement.sizing.Access;
import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import java.util.function.Consumer;

/** Looks at each of one event loop's commands as it ends, and notes a few: by key for the miss curve, and at random for the rest. */
public final class Sampler implements Consumer<Exchange> {
    private static final int MAX_NAME_BYTES = 48;
    private static final int RECENT_KEYS = 64;

    /** Further hits in quick succession change nothing in the models, so a hot key costs little. */
    private static final int HITS_THAT_MATTER = 3;

    private final Loop loop;
    private final AccessLog log;
    private final LoadSampler random;
    private final long[] recentKeys = new long[RECENT_KEYS];
    private final int[] recentHits = new int[RECENT_KEYS];
    private long reads;
    private long misses;

    public Sampler(Loop loop, AccessLog log, LoadSampler random) {
        this.loop = loop;
        this.log = log;
        this.random = random;
    }

    @Override
    public void accept(Exchange done) {
        Command command = done.command;
        Status status = done.result.status;
        if (status.isError() || status == Status.BULKY || command.has(Options.INSPECT) || command.op.isProgram()) {
            return;
        }
        if (command.op == Op.FLUSH) {
            flushed(command);
            return;
        }
        random.offer(done);
        if (command.op == Op.GET) {
            reads++;
            misses += done.result.isMiss() ? 1 : 0;
        }
        // Keys with the same hash tag have the same position, and mostly differ at their ends.
        long hash = done.hash;
        for (int i = Math.max(0, command.keyLength - Integer.BYTES); i < command.keyLength; i++) {
            hash = hash << Byte.SIZE | (command.key[i] & 0xff);
        }
        int level = Access.Key.levelOf(hash);
        if (level >= log.level
                && !isNeedlessHit(hash, command.op == Op.GET && !done.result.isMiss() && !command.has(Options.TOUCH))) {
            note(command, done.result, new Access.Key(level, name(command)));
        }
    }

    private boolean isNeedlessHit(long hash, boolean hit) {
        int slot = Math.floorMod(hash >>> Integer.SIZE, RECENT_KEYS);
        recentHits[slot] = !hit ? 0 : recentKeys[slot] == hash ? Math.min(recentHits[slot], HITS_THAT_MATTER) + 1 : 1;
        recentKeys[slot] = hash;
        return recentHits[slot] > HITS_THAT_MATTER;
    }

    private static String name(Command command) {
        var key = new String(command.key, 0, command.keyLength, ISO_8859_1);
        return key.length() <= MAX_NAME_BYTES
                ? key
                : key.substring(0, MAX_NAME_BYTES) + Integer.toHexString(key.hashCode());
    }

    private void note(Command command, Result result, Access.Key key) {
        boolean ok = result.status == Status.OK;
        boolean replaces = command.op == Op.STORE && !command.mode.joins() && !command.has(Options.KEEP_TTL);
        long size = command.keyLength + Math.max(result.size, command.value.length);
        if (command.op == Op.GET) {
            add(result.isMiss() ? Access.Kind.MISS : Access.Kind.HIT, key, size, Expiry.NEVER);
        } else if (command.op == Op.DELETE || command.mode == Mode.TAKE) {
            add(Access.Kind.DELETE, key, 0, Expiry.NEVER);
        } else if (ok) {
            add(replaces ? Access.Kind.WRITE : Access.Kind.UPDATE, key, size, command.expiry);
        }
        if (command.has(Options.TOUCH)) {
            add(Access.Kind.TOUCH, key, 0, command.expiry);
        }
    }

    /** The models know no databases, and no delays. What they miss by that is measured and corrected. */
    private void flushed(Command flush) {
        if (flush.mode != Mode.DATABASE && flush.expiry == Expiry.NEVER && flush.text.length() <= MAX_NAME_BYTES) {
            add(Access.Kind.FLUSH, new Access.Key(Long.SIZE, flush.text), 0, Expiry.NEVER);
        }
    }

    private void add(Access.Kind kind, Access.Key key, long size, long expiry) {
        long now = loop.clock.unixMillis();
        long ttlMillis = expiry == Expiry.NEVER ? 0 : Math.max(1, Expiry.remainingMillis(expiry, now));
        log.add(new Access(now, kind, key, (int) Math.min(size, Integer.MAX_VALUE), ttlMillis));
    }

    public void tick() {
        random.tick(loop.nowMillis);
        log.count(reads, misses, loop.nowMillis);
        reads = 0;
        misses = 0;
    }
}
