package dev.larder.net.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;

/** memcached's {@code stats detail}: exact counts of commands by the prefix of their keys. Any thread may use it. */
final class PrefixCounts {
    private static final int MAX_PREFIXES = 2000;
    private static final int MAX_PREFIX_BYTES = 250;

    /** Stands for all prefixes that came after the table was full. */
    private static final String OTHERS = "(other)";

    private static final class Counts {
        final LongAdder gets = new LongAdder();
        final LongAdder hits = new LongAdder();
        final LongAdder sets = new LongAdder();
        final LongAdder deletes = new LongAdder();
    }

    private final byte delimiter;
    private final Map<String, Counts> byPrefix = new ConcurrentHashMap<>();

    volatile boolean isOn;

    PrefixCounts(Diagnostics settings) {
        delimiter = (byte) settings.delimiter();
        isOn = settings.countsPrefixes();
    }

    /** As in memcached, a key without the delimiter is not counted. */
    void count(Command command, Result result) {
        if (!(command.op == Op.GET || command.op == Op.STORE || command.op == Op.DELETE)
                || command.has(Options.INSPECT | Options.BACKUP)
                || result.status == Status.BULKY) {
            return;
        }
        int length = 0;
        while (length < command.keyLength && command.key[length] != delimiter) {
            length++;
        }
        if (length == command.keyLength) {
            return;
        }
        String prefix = new String(command.key, 0, Math.min(length, MAX_PREFIX_BYTES), ISO_8859_1);
        Counts counts = byPrefix.get(prefix);
        if (counts == null) {
            counts = byPrefix.computeIfAbsent(byPrefix.size() < MAX_PREFIXES ? prefix : OTHERS, absent -> new Counts());
        }
        (command.op == Op.GET ? counts.gets : command.op == Op.STORE ? counts.sets : counts.deletes).increment();
        if (command.op == Op.GET && result.status == Status.OK) {
            counts.hits.increment();
        }
    }

    void answer(String group, Result result) {
        switch (group) {
            case "detail on" -> isOn = true;
            case "detail off" -> isOn = false;
            case "detail dump" -> result.stats = Map.of("detailed", dump());
            default -> result.fail(Status.CLIENT_ERROR, "usage: stats detail on|off|dump");
        }
    }

    private String dump() {
        var lines = new StringBuilder();
        new TreeMap<>(byPrefix)
                .forEach((prefix, counts) -> lines.append("PREFIX " + prefix.replaceAll("[\\x00-\\x20]", "?") + " get "
                        + counts.gets.sum() + " hit " + counts.hits.sum() + " set " + counts.sets.sum() + " del "
                        + counts.deletes.sum() + "\r\n"));
        return lines + "END\r\n";
    }

    void reset() {
        byPrefix.clear();
    }
}
